using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace System;

/// <summary>The members of later runtimes that the libraries use, for the .NET 8 build.</summary>
internal static class Net8
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    extension(double)
    {
        [MethodImpl(Inline)]
        public static double MultiplyAddEstimate(double a, double b, double c) =>
            Fma.IsSupported || AdvSimd.IsSupported ? Math.FusedMultiplyAdd(a, b, c) : (a * b) + c;

        [MethodImpl(Inline)]
        public static double MaxNative(double a, double b) =>
            Vector128.Max(Vector128.CreateScalarUnsafe(a), Vector128.CreateScalarUnsafe(b)).ToScalar();

        [MethodImpl(Inline)]
        public static double MinNative(double a, double b) =>
            Vector128.Min(Vector128.CreateScalarUnsafe(a), Vector128.CreateScalarUnsafe(b)).ToScalar();
    }

    extension(float)
    {
        [MethodImpl(Inline)]
        public static float MaxNative(float a, float b) =>
            Vector128.Max(Vector128.CreateScalarUnsafe(a), Vector128.CreateScalarUnsafe(b)).ToScalar();
    }

    extension(Vector128)
    {
        [MethodImpl(Inline)]
        public static Vector128<double> MultiplyAddEstimate(Vector128<double> a, Vector128<double> b, Vector128<double> c) =>
            Fma.IsSupported ? Fma.MultiplyAdd(a, b, c) : (a * b) + c;
    }

    extension(Vector256)
    {
        [MethodImpl(Inline)]
        public static Vector256<double> MultiplyAddEstimate(Vector256<double> a, Vector256<double> b, Vector256<double> c) =>
            Fma.IsSupported ? Fma.MultiplyAdd(a, b, c) : (a * b) + c;

        [MethodImpl(Inline)]
        public static Vector256<double> MaxNative(Vector256<double> a, Vector256<double> b) => Vector256.Max(a, b);

        [MethodImpl(Inline)]
        public static Vector256<double> MinNative(Vector256<double> a, Vector256<double> b) => Vector256.Min(a, b);
    }

    extension(Vector512)
    {
        [MethodImpl(Inline)]
        public static Vector512<float> MultiplyAddEstimate(Vector512<float> a, Vector512<float> b, Vector512<float> c) =>
            Avx512F.IsSupported ? Avx512F.FusedMultiplyAdd(a, b, c) : (a * b) + c;
    }

    public static IEnumerable<(int Index, T Item)> Index<T>(this IEnumerable<T> items) => items.Select((item, index) => (index, item));

    public static IEnumerable<KeyValuePair<TKey, int>> CountBy<T, TKey>(this IEnumerable<T> items, Func<T, TKey> keyOf) =>
        items.GroupBy(keyOf, (key, group) => KeyValuePair.Create(key, group.Count()));
}
