include "SumLaws.dfy"

// The laws of weighted sums, Dot(xs, w, f) = Σ w(x) · f(x). As in SumLaws, every summand is passed as an argument.
module DotLaws {
  import opened Sums
  import opened ProductLaws
  import opened SumLaws

  // Gives the terms of a weighted sum as one function, so that the laws of plain sums apply to it.
  lemma Terms<T>(xs: set<T>, w: T -> real, f: T -> real) returns (term: T -> real)
    ensures forall x {:trigger term(x)} | x in xs :: term(x) == Mul(w(x), f(x))
    ensures Dot(xs, w, f) == Sum(xs, term)
  { reveal Dot(); term := x => Mul(w(x), f(x)); }

  lemma DotIsSum<T>(xs: set<T>, w: T -> real, f: T -> real, term: T -> real)
    requires forall x | x in xs :: term(x) == Mul(w(x), f(x))
    ensures Dot(xs, w, f) == Sum(xs, term)
  { var same := Terms(xs, w, f); SumSame(xs, same, term); }

  lemma DotTermwise<T>(xs: set<T>, w: T -> real, f: T -> real, v: T -> real, g: T -> real)
    requires forall x | x in xs :: Mul(w(x), f(x)) == Mul(v(x), g(x))
    ensures Dot(xs, w, f) == Dot(xs, v, g)
  { var term := Terms(xs, w, f); DotIsSum(xs, v, g, term); }

  lemma DotSame<T>(xs: set<T>, w: T -> real, f: T -> real, g: T -> real)
    requires forall x | x in xs :: f(x) == g(x)
    ensures Dot(xs, w, f) == Dot(xs, w, g)
  { DotTermwise(xs, w, f, w, g); }

  lemma DotCommutes<T>(xs: set<T>, w: T -> real, f: T -> real)
    ensures Dot(xs, w, f) == Dot(xs, f, w)
  { Products(); DotTermwise(xs, w, f, f, w); }

  lemma DotZero<T>(xs: set<T>, w: T -> real, f: T -> real)
    requires forall x | x in xs :: w(x) == 0.0 || f(x) == 0.0
    ensures Dot(xs, w, f) == 0.0
  { Products(); var term := Terms(xs, w, f); SumZero(xs, term); }

  lemma DotSingle<T>(xs: set<T>, w: T -> real, f: T -> real, only: T)
    requires only in xs && forall x | x in xs && x != only :: w(x) == 0.0 || f(x) == 0.0
    ensures Dot(xs, w, f) == Mul(w(only), f(only))
    ensures w(only) == 1.0 ==> Dot(xs, w, f) == f(only)
    ensures f(only) == 1.0 ==> Dot(xs, w, f) == w(only)
  { Products(); var term := Terms(xs, w, f); SumSingle(xs, term, only); }

  lemma DotOfTwo<T>(xs: set<T>, w: T -> real, f: T -> real, x: T, y: T)
    requires x != y && forall z | z in xs && z != x && z != y :: w(z) == 0.0 || f(z) == 0.0
    ensures Dot(xs, w, f) == (if x in xs then Mul(w(x), f(x)) else 0.0) + (if y in xs then Mul(w(y), f(y)) else 0.0)
  {
    if x in xs { DotInAnyOrder(xs, w, f, x); } else { assert xs - {x} == xs; }
    if y in xs { DotSingle(xs - {x}, w, f, y); } else { DotZero(xs - {x}, w, f); }
  }

  lemma DotConstant<T>(xs: set<T>, w: T -> real, f: T -> real, k: real)
    requires forall x | x in xs :: f(x) == k
    ensures Dot(xs, w, f) == Mul(k, Sum(xs, w))
    ensures k == 1.0 ==> Dot(xs, w, f) == Sum(xs, w)
    ensures Sum(xs, w) == 1.0 ==> Dot(xs, w, f) == k
  { Products(); var term := Terms(xs, w, f); SumScale(xs, k, w, term); }

  lemma DotAtMost<T>(xs: set<T>, w: T -> real, f: T -> real, g: T -> real)
    requires forall x | x in xs :: w(x) == 0.0 || (w(x) > 0.0 && f(x) <= g(x))
    ensures Dot(xs, w, f) <= Dot(xs, w, g)
  {
    var low := Terms(xs, w, f);
    var high := Terms(xs, w, g);
    forall x | x in xs ensures low(x) <= high(x) {
      if w(x) == 0.0 { Products(); } else { Monotone(w(x), f(x), g(x)); }
    }
    SumAtMost(xs, low, high);
  }

  // If f ≤ g + k wherever the distribution w has mass, then E[f] ≤ E[g] + k.
  lemma MeanAtMost<T>(xs: set<T>, w: T -> real, f: T -> real, g: T -> real, k: real)
    requires Sum(xs, w) == 1.0 && forall x | x in xs :: w(x) == 0.0 || (w(x) > 0.0 && f(x) <= g(x) + k)
    ensures Dot(xs, w, f) <= Dot(xs, w, g) + k
  {
    var constant, raised := (x: T) => k, x => g(x) + k;
    DotAtMost(xs, w, f, raised); DotAdd(xs, w, g, constant, raised); DotConstant(xs, w, constant, k);
  }

  lemma DotNotNegative<T>(xs: set<T>, w: T -> real, f: T -> real)
    requires forall x | x in xs :: w(x) >= 0.0 && f(x) >= 0.0
    ensures Dot(xs, w, f) >= 0.0
    ensures Dot(xs, w, f) == 0.0 ==> forall x | x in xs :: w(x) == 0.0 || f(x) == 0.0
  {
    Products();
    var term := Terms(xs, w, f);
    SumNotNegative(xs, term);
    forall x | x in xs && Dot(xs, w, f) == 0.0 ensures w(x) == 0.0 || f(x) == 0.0 { assert term(x) == 0.0; }
  }

  lemma DotAdd<T>(xs: set<T>, w: T -> real, f: T -> real, g: T -> real, both: T -> real)
    requires forall x | x in xs :: both(x) == f(x) + g(x)
    ensures Dot(xs, w, both) == Dot(xs, w, f) + Dot(xs, w, g)
    ensures Dot(xs, both, w) == Dot(xs, f, w) + Dot(xs, g, w)
  {
    var first := Terms(xs, w, f);
    var second := Terms(xs, w, g);
    var term := Terms(xs, w, both);
    forall x | x in xs ensures term(x) == first(x) + second(x) { Distribute(w(x), f(x), g(x), both(x)); }
    SumAdd(xs, first, second, term);
    DotCommutes(xs, w, f); DotCommutes(xs, w, g); DotCommutes(xs, w, both);
  }

  // If each term of one weighted sum is k times that of another, then so is the whole sum.
  lemma DotProportional<T>(xs: set<T>, k: real, w: T -> real, f: T -> real, v: T -> real, g: T -> real)
    requires forall x | x in xs :: Mul(v(x), g(x)) == Mul(k, Mul(w(x), f(x)))
    ensures Dot(xs, v, g) == Mul(k, Dot(xs, w, f))
  {
    var term := Terms(xs, w, f);
    var scaled := Terms(xs, v, g);
    SumScale(xs, k, term, scaled);
  }

  lemma DotScale<T>(xs: set<T>, w: T -> real, k: real, f: T -> real, scaled: T -> real)
    requires forall x | x in xs :: scaled(x) == Mul(k, f(x))
    ensures Dot(xs, w, scaled) == Mul(k, Dot(xs, w, f))
    ensures Dot(xs, scaled, w) == Mul(k, Dot(xs, f, w))
  {
    forall x | x in xs ensures Mul(w(x), scaled(x)) == Mul(k, Mul(w(x), f(x))) { Associate(k, w(x), f(x)); }
    DotProportional(xs, k, w, f, w, scaled);
    DotCommutes(xs, w, f); DotCommutes(xs, w, scaled);
  }

  // Exchanges the order of a double sum: Σ_x w(x) Σ_y v(y) K(x, y) = Σ_y v(y) Σ_x w(x) K(x, y). The matrix K is given
  // both by rows and by columns.
  lemma DotSwap<X, Y>(
    xs: set<X>, w: X -> real, f: X -> real, row: X -> Y -> real,
    ys: set<Y>, v: Y -> real, g: Y -> real, column: Y -> X -> real)
    requires forall x | x in xs :: f(x) == Dot(ys, v, row(x))
    requires forall y | y in ys :: g(y) == Dot(xs, w, column(y))
    requires forall x, y | x in xs && y in ys :: row(x)(y) == column(y)(x)
    ensures Dot(xs, w, f) == Dot(ys, v, g)
  {
    if x :| x in xs {
      var first, rest := y => Mul(w(x), row(x)(y)), y => Dot(xs - {x}, w, column(y));
      forall y | y in ys ensures g(y) == first(y) + rest(y) { DotInAnyOrder(xs, w, column(y), x); }
      DotAdd(ys, v, first, rest, g);
      DotScale(ys, v, w(x), row(x), first);
      DotSwap(xs - {x}, w, f, row, ys, v, rest, column);
      DotInAnyOrder(xs, w, f, x);
    } else {
      forall y | y in ys ensures g(y) == 0.0 { DotZero(xs, w, column(y)); }
      DotZero(xs, w, f); DotZero(ys, v, g);
    }
  }

  lemma DotInAnyOrder<T>(xs: set<T>, w: T -> real, f: T -> real, x: T)
    requires x in xs
    ensures Dot(xs, w, f) == Mul(w(x), f(x)) + Dot(xs - {x}, w, f)
  { var term := Terms(xs, w, f); SumInAnyOrder(xs, term, x); DotIsSum(xs - {x}, w, f, term); }

  // (wK) · g = w · (Kg). Moving a distribution forward through a matrix K gives the same expectation as moving the
  // value function backward through it. Most of the proofs rest on this.
  lemma Adjoint<X, Y>(
    xs: set<X>, w: X -> real, back: X -> real, row: X -> Y -> real,
    ys: set<Y>, forward: Y -> real, g: Y -> real, column: Y -> X -> real)
    requires forall x | x in xs :: back(x) == Dot(ys, row(x), g)
    requires forall y | y in ys :: forward(y) == Dot(xs, w, column(y))
    requires forall x, y | x in xs && y in ys :: row(x)(y) == column(y)(x)
    ensures Dot(ys, forward, g) == Dot(xs, w, back)
  {
    forall x | x in xs ensures back(x) == Dot(ys, g, row(x)) { DotCommutes(ys, row(x), g); }
    DotSwap(xs, w, back, row, ys, g, forward, column);
    DotCommutes(ys, forward, g);
  }

  // The law of total expectation, where each z is made of one x and one y, and has weight w(x) · v(x)(y).
  lemma Tower<X(!new), Y(!new), Z(!new)>(
    xs: set<X>, w: X -> real, g: X -> real,
    ys: X -> set<Y>, v: X -> Y -> real, row: X -> Y -> real,
    zs: set<Z>, u: Z -> real, f: Z -> real, make: (X, Y) -> Z, first: Z -> X, second: Z -> Y)
    requires forall x | x in xs :: g(x) == Dot(ys(x), v(x), row(x))
    requires forall x, y {:trigger make(x, y)} | x in xs && y in ys(x) ::
      var z := make(x, y); z in zs && first(z) == x && second(z) == y && u(z) == Mul(w(x), v(x)(y)) && f(z) == row(x)(y)
    requires forall z {:trigger z in zs} | z in zs ::
      first(z) in xs && second(z) in ys(first(z)) && make(first(z), second(z)) == z
    ensures Dot(zs, u, f) == Dot(xs, w, g)
  {
    var part := (x: X) => (z: Z) => if first(z) == x then Mul(v(x)(second(z)), f(z)) else 0.0;
    var column, one, term := (z: Z) => (x: X) => part(x)(z), (z: Z) => 1.0, (z: Z) => Mul(u(z), f(z));
    forall x | x in xs ensures g(x) == Dot(zs, one, part(x)) {
      var inner := Terms(ys(x), v(x), row(x));
      SumReindex(ys(x), inner, zs, part(x), (y: Y) => make(x, y), second);
      DotCommutes(zs, one, part(x)); DotConstant(zs, part(x), one, 1.0);
    }
    forall z | z in zs ensures term(z) == Dot(xs, w, column(z)) {
      DotSingle(xs, w, column(z), first(z)); Associate(w(first(z)), v(first(z))(second(z)), f(z));
    }
    DotSwap(xs, w, g, part, zs, one, term, column);
    DotCommutes(zs, one, term); DotConstant(zs, term, one, 1.0); DotIsSum(zs, u, f, term);
  }
}
