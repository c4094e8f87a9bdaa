namespace AoiiVerified.Spec

open System
open System.Globalization
open System.Numerics
open Fractions

/// An exact fraction that can be the number type 'N of the specification. It only adapts Fractions.Fraction to .NET's
/// INumber interface, so a reader who wants the model can skip this file.
[<Struct; CustomEquality; CustomComparison>]
type Rational(value: Fraction) =
    /// The fraction.
    member _.Value: Fraction = value

    override _.ToString() : string =
        value.ToString("G", CultureInfo.InvariantCulture)

    override _.GetHashCode() : int = value.GetHashCode()

    override _.Equals(other: obj | null) : bool =
        match other with
        | :? Rational as that -> value = that.Value
        | _ -> false

    static member private Read(text: string | null, result: byref<Rational>) : bool =
        let mutable read = Fraction.Zero

        let found = Fraction.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, &read)

        result <- Rational read
        found

    static member private Read(text: string) : Rational =
        Rational(Fraction.FromString(text, CultureInfo.InvariantCulture))

    /// Converts an int. The specification converts no other type.
    static member private FromWhole(other: obj | null, result: byref<Rational>) : bool =
        match other with
        | :? int as whole ->
            result <- Rational(Fraction whole)
            true
        | _ -> false

    interface IComparable with
        member _.CompareTo other =
            value.CompareTo (unbox<Rational> other).Value

    interface ISpanParsable<Rational> with
        static member Parse(text: ReadOnlySpan<char>, _: IFormatProvider | null) = Rational.Read(String text)

        static member TryParse(text: ReadOnlySpan<char>, _: IFormatProvider | null, result: byref<Rational>) =
            Rational.Read(String text, &result)

    interface IParsable<Rational> with
        static member Parse(text: string, _: IFormatProvider | null) = Rational.Read text

        static member TryParse(text: string | null, _: IFormatProvider | null, result: byref<Rational>) =
            Rational.Read(text, &result)

    interface IUtf8SpanParsable<Rational> with
        static member Parse(text: ReadOnlySpan<byte>, _: IFormatProvider | null) =
            Rational.Read(Text.Encoding.UTF8.GetString text)

        static member TryParse(text: ReadOnlySpan<byte>, _: IFormatProvider | null, result: byref<Rational>) =
            Rational.Read(Text.Encoding.UTF8.GetString text, &result)

    interface INumber<Rational> with
        static member Zero = Rational Fraction.Zero
        static member One = Rational Fraction.One
        static member AdditiveIdentity = Rational Fraction.Zero
        static member MultiplicativeIdentity = Rational Fraction.One
        static member Radix = 2
        static member (+)(a, b) = Rational(a.Value + b.Value)
        static member (-)(a, b) = Rational(a.Value - b.Value)
        static member (*)(a, b) = Rational(a.Value * b.Value)
        static member (/)(a, b) = Rational(a.Value / b.Value)
        static member (%)(a, b) = Rational(a.Value % b.Value)
        static member (~-) a = Rational(a.Value.Negate())
        static member (~+) a = a
        static member op_Increment a = Rational(a.Value + Fraction.One)
        static member op_Decrement a = Rational(a.Value - Fraction.One)
        static member op_Equality(a, b) = a.Value = b.Value
        static member op_Inequality(a, b) = a.Value <> b.Value
        static member op_LessThan(a, b) = a.Value < b.Value
        static member op_LessThanOrEqual(a, b) = a.Value <= b.Value
        static member op_GreaterThan(a, b) = a.Value > b.Value
        static member op_GreaterThanOrEqual(a, b) = a.Value >= b.Value
        member _.CompareTo(other: Rational) = value.CompareTo other.Value
        member _.Equals(other: Rational) = value = other.Value
        static member Abs a = Rational(a.Value.Abs())

        static member MaxMagnitude(a, b) =
            if a.Value.Abs() >= b.Value.Abs() then a else b

        static member MaxMagnitudeNumber(a, b) =
            if a.Value.Abs() >= b.Value.Abs() then a else b

        static member MinMagnitude(a, b) =
            if a.Value.Abs() <= b.Value.Abs() then a else b

        static member MinMagnitudeNumber(a, b) =
            if a.Value.Abs() <= b.Value.Abs() then a else b

        static member IsZero a = a.Value.IsZero
        static member IsNegative a = a.Value.IsNegative
        static member IsPositive a = not a.Value.IsNegative
        static member IsNormal a = not a.Value.IsZero
        static member IsInteger a = a.Value.Denominator.IsOne

        static member IsEvenInteger a =
            a.Value.Denominator.IsOne && a.Value.Numerator.IsEven

        static member IsOddInteger a =
            a.Value.Denominator.IsOne && not a.Value.Numerator.IsEven

        static member IsFinite a =
            not (a.Value.IsNaN || a.Value.IsInfinity)

        static member IsRealNumber a = not a.Value.IsNaN
        static member IsNaN a = a.Value.IsNaN
        static member IsInfinity a = a.Value.IsInfinity
        static member IsNegativeInfinity a = a.Value.IsNegativeInfinity
        static member IsPositiveInfinity a = a.Value.IsPositiveInfinity
        static member IsCanonical _ = true
        static member IsComplexNumber _ = false
        static member IsImaginaryNumber _ = false
        static member IsSubnormal _ = false
        static member TryConvertFromChecked(other, result) = Rational.FromWhole(box other, &result)
        static member TryConvertFromSaturating(other, result) = Rational.FromWhole(box other, &result)
        static member TryConvertFromTruncating(other, result) = Rational.FromWhole(box other, &result)
        static member TryConvertToChecked(_, _) = false
        static member TryConvertToSaturating(_, _) = false
        static member TryConvertToTruncating(_, _) = false
        static member Parse(text: string, _: NumberStyles, _: IFormatProvider | null) = Rational.Read text

        static member Parse(text: ReadOnlySpan<char>, _: NumberStyles, _: IFormatProvider | null) =
            Rational.Read(String text)

        static member TryParse
            (text: string | null, _: NumberStyles, _: IFormatProvider | null, result: byref<Rational>)
            =
            Rational.Read(text, &result)

        static member TryParse
            (text: ReadOnlySpan<char>, _: NumberStyles, _: IFormatProvider | null, result: byref<Rational>)
            =
            Rational.Read(String text, &result)

        member this.ToString(_, _) = this.ToString()

        member this.TryFormat
            (destination: Span<char>, written: byref<int>, _: ReadOnlySpan<char>, _: IFormatProvider | null)
            =
            let text = this.ToString()
            let fits = text.TryCopyTo destination
            written <- if fits then text.Length else 0
            fits
