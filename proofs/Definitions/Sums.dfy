// Finite sums of real numbers. All the other definitions are written with these.
module Sums {
  datatype Option<+T> = None | Some(value: T)

  // Multiplication and division are hidden behind names, because Z3 is unreliable on nonlinear arithmetic. It sees
  // their definitions only in the lemmas that reveal them.
  opaque function Mul(a: real, b: real): real { a * b }

  opaque function Div(a: real, b: real): real requires b != 0.0 { a / b }

  function Min(a: nat, b: nat): nat { if a < b then a else b }

  // The set {0, ..., n − 1}.
  opaque function Below(n: nat): (numbers: set<nat>)
    ensures forall i: nat :: i in numbers <==> i < n
  {
    if n == 0 then {} else Below(n - 1) + {n - 1}
  }

  // Σ f(x) over x in xs. Proofs use the recursive definition. Compiled code runs the loop, which is proved equal to it.
  opaque function Sum<T(==)>(xs: set<T>, f: T -> real): real {
    if xs == {} then 0.0 else var x :| x in xs; f(x) + Sum(xs - {x}, f)
  } by method {
    var total, rest := 0.0, xs;
    while rest != {}
      invariant total + Sum(rest, f) == Sum(xs, f)
    {
      var x :| x in rest;
      SumInAnyOrder(rest, f, x);
      total, rest := total + f(x), rest - {x};
    }
    reveal Sum();
    return total;
  }

  // Any term may be taken out first, so the sum does not depend on which x its definition picks.
  lemma SumInAnyOrder<T>(xs: set<T>, f: T -> real, x: T)
    requires x in xs
    ensures Sum(xs, f) == f(x) + Sum(xs - {x}, f)
  {
    assert exists y | y in xs :: Sum(xs, f) == f(y) + Sum(xs - {y}, f) by { reveal Sum(); }
    var y :| y in xs && Sum(xs, f) == f(y) + Sum(xs - {y}, f);
    if y != x {
      SumInAnyOrder(xs - {y}, f, x);
      SumInAnyOrder(xs - {x}, f, y);
      assert xs - {y} - {x} == xs - {x} - {y};
    }
  }

  // The weighted sum Σ weight(x) · value(x) over x in xs.
  opaque function Dot<T(==)>(xs: set<T>, weight: T -> real, value: T -> real): real {
    Sum(xs, x => Mul(weight(x), value(x)))
  }

  // The same function as f. The compiled version computes its values on xs only once, which keeps a recursion over many
  // slots from taking exponential time.
  opaque function Tabulated<T(==, !new)>(xs: set<T>, f: T -> real): (same: T -> real)
    ensures forall x {:trigger same(x)} :: same(x) == f(x)
  {
    var table := map x | x in xs :: f(x);
    x => if x in table then table[x] else f(x)
  }
}
