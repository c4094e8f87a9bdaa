include "ProductLaws.dfy"

// The laws of finite sums. Dafny cannot tell that two functions with the same values are equal. So a lemma takes every
// summand as an argument, and requires that they be related term by term.
module SumLaws {
  import opened Sums
  import opened ProductLaws

  lemma SumZero<T>(xs: set<T>, f: T -> real)
    requires forall x | x in xs :: f(x) == 0.0
    ensures Sum(xs, f) == 0.0
  {
    if x :| x in xs { SumInAnyOrder(xs, f, x); SumZero(xs - {x}, f); } else { assert xs == {}; reveal Sum(); }
  }

  lemma SumSingle<T>(xs: set<T>, f: T -> real, only: T)
    requires only in xs && forall x | x in xs && x != only :: f(x) == 0.0
    ensures Sum(xs, f) == f(only)
  { SumInAnyOrder(xs, f, only); SumZero(xs - {only}, f); }

  lemma SumAtMost<T>(xs: set<T>, f: T -> real, g: T -> real)
    requires forall x | x in xs :: f(x) <= g(x)
    ensures Sum(xs, f) <= Sum(xs, g)
  {
    if x :| x in xs { SumInAnyOrder(xs, f, x); SumInAnyOrder(xs, g, x); SumAtMost(xs - {x}, f, g); }
    else { SumZero(xs, f); SumZero(xs, g); }
  }

  lemma SumSame<T>(xs: set<T>, f: T -> real, g: T -> real)
    requires forall x | x in xs :: f(x) == g(x)
    ensures Sum(xs, f) == Sum(xs, g)
  { SumAtMost(xs, f, g); SumAtMost(xs, g, f); }

  lemma SumNotNegative<T>(xs: set<T>, f: T -> real)
    requires forall x | x in xs :: f(x) >= 0.0
    ensures forall x | x in xs :: Sum(xs, f) >= f(x)
    ensures Sum(xs, f) >= 0.0
  {
    var zero := (x: T) => 0.0;
    SumAtMost(xs, zero, f); SumZero(xs, zero);
    forall x | x in xs ensures Sum(xs, f) >= f(x) {
      SumInAnyOrder(xs, f, x); SumAtMost(xs - {x}, zero, f); SumZero(xs - {x}, zero);
    }
  }

  lemma SumAdd<T>(xs: set<T>, f: T -> real, g: T -> real, both: T -> real)
    requires forall x | x in xs :: both(x) == f(x) + g(x)
    ensures Sum(xs, both) == Sum(xs, f) + Sum(xs, g)
  {
    if x :| x in xs {
      SumInAnyOrder(xs, f, x); SumInAnyOrder(xs, g, x); SumInAnyOrder(xs, both, x);
      SumAdd(xs - {x}, f, g, both);
    } else { SumZero(xs, f); SumZero(xs, g); SumZero(xs, both); }
  }

  lemma SumScale<T>(xs: set<T>, k: real, f: T -> real, scaled: T -> real)
    requires forall x | x in xs :: scaled(x) == Mul(k, f(x))
    ensures Sum(xs, scaled) == Mul(k, Sum(xs, f))
  {
    if x :| x in xs {
      SumInAnyOrder(xs, f, x); SumInAnyOrder(xs, scaled, x); SumScale(xs - {x}, k, f, scaled);
      Distribute(k, f(x), Sum(xs - {x}, f), Sum(xs, f));
    } else { SumZero(xs, f); SumZero(xs, scaled); Product(k, 0.0); }
  }

  // A change of variable. `to` maps xs one to one into ys, `back` is its inverse, and g is 0 outside its image.
  lemma SumReindex<X, Y>(xs: set<X>, f: X -> real, ys: set<Y>, g: Y -> real, to: X -> Y, back: Y -> X)
    requires forall x {:trigger x in xs} | x in xs :: to(x) in ys && back(to(x)) == x && g(to(x)) == f(x)
    requires forall y {:trigger y in ys} | y in ys && g(y) != 0.0 :: back(y) in xs && to(back(y)) == y
    ensures Sum(xs, f) == Sum(ys, g)
  {
    if x :| x in xs {
      SumInAnyOrder(xs, f, x); SumInAnyOrder(ys, g, to(x));
      SumReindex(xs - {x}, f, ys - {to(x)}, g, to, back);
    } else { SumZero(xs, f); SumZero(ys, g); }
  }

  // A function on a finite set is bounded below and above.
  lemma Range<T>(xs: set<T>, f: T -> real) returns (least: real, most: real)
    ensures forall x | x in xs :: least <= f(x) <= most
  {
    least, most := 0.0, 0.0;
    if x :| x in xs {
      least, most := Range(xs - {x}, f);
      least, most := if f(x) < least then f(x) else least, if f(x) > most then f(x) else most;
    }
  }
}
