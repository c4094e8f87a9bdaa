// Finite sums of real numbers, in which all the other definitions are written.
module Sums {
  datatype Option<+T> = None | Some(value: T)

  // Products and quotients have names so that the solver meets nonlinear arithmetic only where a lemma asks for it.
  opaque function Mul(a: real, b: real): real { a * b }

  opaque function Div(a: real, b: real): real requires b != 0.0 { a / b }

  function Min(a: nat, b: nat): nat { if a < b then a else b }

  // {0, ..., n − 1}
  opaque function Below(n: nat): (numbers: set<nat>)
    ensures forall i: nat :: i in numbers <==> i < n
  {
    if n == 0 then {} else Below(n - 1) + {n - 1}
  }

  // Σ f(x) over x in xs. The loop is what is compiled, and is proved to give the same.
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

  // Σ weight(x) · value(x) over x in xs.
  opaque function Dot<T(==)>(xs: set<T>, weight: T -> real, value: T -> real): real {
    Sum(xs, x => Mul(weight(x), value(x)))
  }

  // The same function as f. When compiled, it works out its values on xs once.
  opaque function Tabulated<T(==, !new)>(xs: set<T>, f: T -> real): (same: T -> real)
    ensures forall x {:trigger same(x)} :: same(x) == f(x)
  {
    var table := map x | x in xs :: f(x);
    x => if x in table then table[x] else f(x)
  }
}
