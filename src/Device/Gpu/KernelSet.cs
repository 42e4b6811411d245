using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Gpu.Kernels;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using ILGPU;
using ILGPU.Runtime;
using Doubles = ILGPU.ArrayView<double>;

namespace GpuSelfDual.Devices.Gpu;

/// <summary>Every kernel. Each is compiled when it is needed, once for each accelerator, whichever solver asks.</summary>
internal sealed class KernelSet
{
    private static readonly ConditionalWeakTable<Accelerator, KernelSet> Sets = [];

    private readonly Accelerator? accelerator;
    private readonly List<MethodInfo> methods = [];
    private readonly ConcurrentDictionary<Type, object> tasks = [];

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
        Steps = Load<StepLauncher>(StepKernel.Run);
        Relax = Load<RelaxLauncher>(GridKernels.Relax);
        Factor = Load<FactorLauncher>(GridKernels.Factor);
        LongRows = Load<LongRowLauncher<DoubleValues>>(LongRowKernel.Run<DoubleValues>);
        LongSingleRows = Load<LongRowLauncher<SingleValues>>(LongRowKernel.Run<SingleValues>);
        Scan = Load<ScanLauncher>(ScanKernels.Scan);
        Rank = Load<RankLauncher>(ScanKernels.Rank);
    }

    public delegate void PassLauncher<TProduct>(
        AcceleratorStream stream, KernelConfig size, int length, TProduct product, PassKernel.Statements work,
        Doubles scalars, Doubles partialSums);

    public delegate void ProgramLauncher(
        AcceleratorStream stream, KernelConfig size, int length, ScalarKernel.Words64 words, Doubles scalars, Doubles partialSums);

    public delegate void RecurrenceLauncher(
        AcceleratorStream stream, KernelConfig size, RecurrenceShape shape, Recurrence recurrence, Carries carries, Doubles scalars);

    public delegate void StepLauncher(AcceleratorStream stream, KernelConfig size, Cells<RowStep> steps, int first, int end);

    public delegate void RelaxLauncher(
        AcceleratorStream stream, KernelConfig size, LevelCells level, LineSet lines, FinerCells finer,
        Cells<double> b, Cells<double> x, Doubles scalars);

    public delegate void FactorLauncher(AcceleratorStream stream, KernelConfig size, LevelCells level);

    public delegate void LongRowLauncher<TValues>(
        AcceleratorStream stream, KernelConfig size, CsrView<TValues> matrix, Doubles x, Doubles scalars)
        where TValues : struct, IValues;

    public delegate void ScanLauncher(AcceleratorStream stream, KernelConfig size, int count, Cells<int> items, Cells<int> totals);

    public delegate void RankLauncher(
        AcceleratorStream stream, KernelConfig size, int count, Cells<int> keys, int shift, Cells<int> ranks, Cells<int> counts);

    public delegate void TaskLauncher<TTask>(AcceleratorStream stream, KernelConfig size, int count, TTask task);

    public delegate void ReductionLauncher<TMeasure, TTotal>(
        AcceleratorStream stream, KernelConfig size, int count, TMeasure measure, Cells<TTotal> totals)
        where TTotal : unmanaged;

    /// <summary>The kernels' methods, for compiling them without a device.</summary>
    public static IReadOnlyList<MethodInfo> Methods => new KernelSet(null).methods;

    public LazyKernel<PassLauncher<NoProduct>> PlainPass { get; }

    public LazyKernel<PassLauncher<DiagonalProduct>> DiagonalPass { get; }

    public LazyKernel<PassLauncher<CsrProduct>> CsrPass { get; }

    public LazyKernel<PassLauncher<SingleProduct>> SinglePass { get; }

    public LazyKernel<ProgramLauncher> Program { get; }

    public LazyKernel<RecurrenceLauncher> Contiguous { get; }

    public LazyKernel<RecurrenceLauncher> Strided { get; }

    public LazyKernel<StepLauncher> Steps { get; }

    public LazyKernel<RelaxLauncher> Relax { get; }

    public LazyKernel<FactorLauncher> Factor { get; }

    public LazyKernel<LongRowLauncher<DoubleValues>> LongRows { get; }

    public LazyKernel<LongRowLauncher<SingleValues>> LongSingleRows { get; }

    public LazyKernel<ScanLauncher> Scan { get; }

    public LazyKernel<RankLauncher> Rank { get; }

    public static KernelSet For(Accelerator accelerator) => Sets.GetValue(accelerator, key => new KernelSet(key));

    /// <summary>Starts on the two that every solve needs.</summary>
    public void ExpectSolve()
    {
        PlainPass.Expect();
        Program.Expect();
    }

    public TaskLauncher<TTask> Of<TTask>() where TTask : unmanaged, ITask
    {
        static object Make(Type _, Accelerator? owner) =>
            new LazyKernel<TaskLauncher<TTask>>(owner, ((Action<int, TTask>)TaskKernel.Run).Method);
        return ((LazyKernel<TaskLauncher<TTask>>)tasks.GetOrAdd(typeof(TTask), Make, accelerator)).Value;
    }

    /// <summary>One of the <see cref="ReductionKernels"/>. A measure has only one.</summary>
    public ReductionLauncher<TMeasure, TTotal> Of<TMeasure, TTotal>(Action<int, TMeasure, Cells<TTotal>> kernel) where TTotal : unmanaged
    {
        object Make(Type _) => new LazyKernel<ReductionLauncher<TMeasure, TTotal>>(accelerator, kernel.Method);
        return ((LazyKernel<ReductionLauncher<TMeasure, TTotal>>)tasks.GetOrAdd(typeof(TMeasure), Make)).Value;
    }

    private LazyKernel<TLauncher> Load<TLauncher>(Delegate kernel) where TLauncher : Delegate
    {
        methods.Add(kernel.Method);
        return new(accelerator, kernel.Method);
    }
}
