using System.Reflection;
using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Gpu.Kernels;
using GpuSelfDual.Devices.Layouts;
using ILGPU;
using ILGPU.Runtime;
using Doubles = ILGPU.ArrayView<double>;

namespace GpuSelfDual.Devices.Gpu;

/// <summary>Every kernel. Each is compiled on first use, once for each accelerator, whichever solver asks.</summary>
internal sealed class KernelSet
{
    private static readonly ConditionalWeakTable<Accelerator, KernelSet> Sets = [];

    private readonly Accelerator? accelerator;
    private readonly List<MethodInfo> methods = [];

    private KernelSet(Accelerator? accelerator)
    {
        this.accelerator = accelerator;
        PlainPass = Load<PassLauncher<NoProduct>>(PassKernel.Run<NoProduct>);
        DiagonalPass = Load<PassLauncher<DiagonalProduct>>(PassKernel.Run<DiagonalProduct>);
        CsrPass = Load<PassLauncher<CsrProduct>>(PassKernel.Run<CsrProduct>);
        SinglePass = Load<PassLauncher<SingleProduct>>(PassKernel.Run<SingleProduct>);
        Program = Load<ProgramLauncher>(ScalarKernel.Run);
        Contiguous = Load<RecurrenceLauncher>(RecurrenceKernels.Contiguous);
        Strided = Load<RecurrenceLauncher>(RecurrenceKernels.Strided);
        Substitute = Load<SubstituteLauncher>(TriangularKernel.Substitute);
        Relax = Load<RelaxLauncher>(GridKernels.Relax);
        Restrict = Load<RestrictLauncher>(GridKernels.Restrict);
        Prolong = Load<ProlongLauncher>(GridKernels.Prolong);
    }

    public delegate void PassLauncher<TProduct>(
        AcceleratorStream stream, KernelConfig size, int length, TProduct product, PassKernel.Statements work,
        Doubles scalars, Doubles partialSums);

    public delegate void ProgramLauncher(
        AcceleratorStream stream, KernelConfig size, int length, ScalarKernel.Words64 words, Doubles scalars, Doubles partialSums);

    public delegate void RecurrenceLauncher(
        AcceleratorStream stream, KernelConfig size, RecurrenceShape shape, Recurrence recurrence, Carries carries, Doubles scalars);

    public delegate void SubstituteLauncher(
        AcceleratorStream stream, KernelConfig size, int first, int end, CsrView<DoubleValues> matrix, ArrayView<int> rows,
        Doubles inverseDiagonal, Doubles b, Doubles x, Doubles scalars);

    public delegate void RelaxLauncher(
        AcceleratorStream stream, KernelConfig size, GridKernels.LevelView level, LineSet lines, Doubles b, Doubles x, Doubles scalars);

    public delegate void RestrictLauncher(
        AcceleratorStream stream, KernelConfig size, GridKernels.LevelView level, Coarsening halving, ArrayView<float> weights,
        Doubles x, Doubles coarse, Doubles scalars);

    public delegate void ProlongLauncher(
        AcceleratorStream stream, KernelConfig size, Coarsening halving, ArrayView<float> weights,
        Doubles coarse, Doubles x, Doubles scalars);

    /// <summary>The kernels' methods, for compiling them without a device.</summary>
    public static IReadOnlyList<MethodInfo> Methods => new KernelSet(null).methods;

    public Lazy<PassLauncher<NoProduct>> PlainPass { get; }

    public Lazy<PassLauncher<DiagonalProduct>> DiagonalPass { get; }

    public Lazy<PassLauncher<CsrProduct>> CsrPass { get; }

    public Lazy<PassLauncher<SingleProduct>> SinglePass { get; }

    public Lazy<ProgramLauncher> Program { get; }

    public Lazy<RecurrenceLauncher> Contiguous { get; }

    public Lazy<RecurrenceLauncher> Strided { get; }

    public Lazy<SubstituteLauncher> Substitute { get; }

    public Lazy<RelaxLauncher> Relax { get; }

    public Lazy<RestrictLauncher> Restrict { get; }

    public Lazy<ProlongLauncher> Prolong { get; }

    public static KernelSet For(Accelerator accelerator) => Sets.GetValue(accelerator, key => new KernelSet(key));

    private Lazy<TLauncher> Load<TLauncher>(Delegate kernel) where TLauncher : Delegate
    {
        methods.Add(kernel.Method);
        TLauncher Compile()
        {
            // Accelerators of one context share its compiler state.
            lock (accelerator!.Context)
            {
                return accelerator.LoadKernel(kernel.Method).CreateLauncherDelegate<TLauncher>();
            }
        }

        // This mode forgets an exception, so that a load which ran out of memory can be tried again.
        return new(Compile, LazyThreadSafetyMode.PublicationOnly);
    }
}
