using System.Text;
using GpuSelfDual.Devices.Failures;
using GpuSelfDual.Devices.Gpu;
using GpuSelfDual.Devices.Processes;
using GpuSelfDual.Vocabulary;

namespace GpuSelfDual.Mpi.Messages;

/// <summary>Turns the exception of the first rank that failed into one of the same kind on every other.</summary>
internal static class SharedFailure
{
    // Marks an exception that was made here, so that a wider group of ranks looks past it to the original.
    private const string PassedOn = "GpuSelfDual.Mpi.PassedOn";

    private enum Kind : byte
    {
        Setup,
        Argument,
        Device,
        DeviceMemory,
        HostMemory,
        File,
        Cancelled,
        Other,
    }

    /// <summary>A rank that only heard of a failure has none of its own.</summary>
    public static Exception Agree(Ranks ranks, Exception? own)
    {
        if (own is not null && GpuFailure.Is(own))
        {
            Accelerators.ForgetDead();
            own = GpuFailure.Explain(own);
        }

        int[] claims = ranks.Gather(own is null ? 0 : own.Data.Contains(PassedOn) ? 1 : 2);
        int first = Array.IndexOf(claims, claims.Max());
        byte[] sent = ranks.Broadcast(first, first == ranks.Rank ? Encode(own!) : []);
        if (first == ranks.Rank)
        {
            return own!;
        }

        string message = Encoding.UTF8.GetString(sent.AsSpan(2));
        var (kind, status) = ((Kind)sent[0], (SolveStatus)sent[1]);
        var failure = Make(kind, status, kind == Kind.Setup || claims.All(claim => claim > 0) ? message : $"On another rank: {message}");
        failure.Data[PassedOn] = true;
        return failure;
    }

    private static byte[] Encode(Exception failure)
    {
        var kind = failure switch
        {
            SetupException => Kind.Setup,
            ArgumentException => Kind.Argument,
            DeviceException device => device.IsOutOfMemory ? Kind.DeviceMemory : Kind.Device,
            OutOfMemoryException => Kind.HostMemory,
            IOException or UnauthorizedAccessException => Kind.File,
            OperationCanceledException => Kind.Cancelled,
            _ => Kind.Other,
        };
        string message = kind == Kind.Other ? $"{failure.GetType().Name}: {failure.Message}" : failure.Message;
        return [(byte)kind, (byte)((failure as SetupException)?.Status ?? 0), .. Encoding.UTF8.GetBytes(message)];
    }

    private static Exception Make(Kind kind, SolveStatus status, string message) => kind switch
    {
        Kind.Setup => new SetupException(status, message),
        Kind.Argument => new ArgumentException(message),
        Kind.Device or Kind.DeviceMemory => new DeviceException(message, isOutOfMemory: kind == Kind.DeviceMemory),
        Kind.HostMemory => new InsufficientMemoryException(message),
        Kind.File => new IOException(message),
        Kind.Cancelled => new OperationCanceledException(message),
        _ => new InvalidOperationException(message),
    };
}
