include "../Definitions/Sums.dfy"

// The laws of multiplication and division. Mul and Div are opaque, so a proof calls the laws that it needs.
module ProductLaws {
  import opened Sums

  lemma Product(a: real, b: real)
    ensures Mul(a, b) == Mul(b, a)
    ensures Mul(a, b) == 0.0 <==> a == 0.0 || b == 0.0
    ensures a == 1.0 ==> Mul(a, b) == b
    ensures b == 1.0 ==> Mul(a, b) == a
  { reveal Mul(); }

  lemma Positive(a: real, b: real)
    requires a > 0.0 && b > 0.0
    ensures Mul(a, b) > 0.0
  { reveal Mul(); }

  // The laws of Product and Positive for all arguments at once. It is convenient, but gives Z3 more to search.
  lemma Products()
    ensures forall a, b {:trigger Mul(a, b)} ::
      && Mul(a, b) == Mul(b, a)
      && (Mul(a, b) == 0.0 <==> a == 0.0 || b == 0.0)
      && (a == 1.0 ==> Mul(a, b) == b)
      && (a >= 0.0 && b >= 0.0 ==> Mul(a, b) >= 0.0)
  {
    forall a, b { Product(a, b); }
    forall a, b | a > 0.0 && b > 0.0 { Positive(a, b); }
  }

  lemma Associate(a: real, b: real, c: real)
    ensures Mul(Mul(a, b), c) == Mul(a, Mul(b, c)) == Mul(b, Mul(a, c))
  { reveal Mul(); }

  lemma Distribute(k: real, a: real, b: real, sum: real)
    requires sum == a + b
    ensures Mul(k, sum) == Mul(k, a) + Mul(k, b)
    ensures Mul(sum, k) == Mul(a, k) + Mul(b, k)
  { reveal Mul(); }

  lemma Monotone(k: real, a: real, b: real)
    requires k >= 0.0 && a <= b
    ensures Mul(k, a) <= Mul(k, b) && Mul(a, k) <= Mul(b, k)
  { Distribute(k, a, b - a, b); Products(); }

  lemma Quotient(a: real, b: real)
    requires b != 0.0
    ensures Mul(b, Div(a, b)) == a
  { reveal Mul(), Div(); }

  lemma Cancel(a: real, b: real, q: real)
    requires b != 0.0 && Mul(b, q) == a
    ensures Div(a, b) == q
  { Quotient(a, b); Distribute(b, q, Div(a, b) - q, Div(a, b)); Product(b, Div(a, b) - q); }
}
