using GpuSelfDual.Preconditioners.Incomplete;
using GpuSelfDual.Preconditioners.Multigrid;
using GpuSelfDual.Solving.Planning;
using GpuSelfDual.Solving.Running;

namespace GpuSelfDual.Tests;

/// <summary>When a sequence of solves tries a hierarchy that no single one of them would repay.</summary>
public class RentTests
{
    private static readonly Route Factors = new(SolverMethod.BiCgStab, new IncompleteLu(), "") { Price = new Price(10, 10) };
    private static readonly Route Cycle = new(SolverMethod.BiCgStab, new MultigridCycle(), "") { Price = new Price(140, 15) };

    [Fact]
    public void ACheaperHierarchyIsKept() => Assert.Equal("fffccccc", Sequence(withFactors: 100, withCycle: 70, setupLife: 100));

    [Fact]
    public void ADearerOneIsTriedOnce() => Assert.Equal("fffcffff", Sequence(withFactors: 100, withCycle: 110, setupLife: 100));

    [Fact]
    public void SetupsThatWearOutSoonBuyNone() => Assert.Equal("ffffffff", Sequence(withFactors: 100, withCycle: 70, setupLife: 2));

    [Fact]
    public void NorDoSolvesThatNoCycleCouldBeat() => Assert.Equal("ffffffff", Sequence(withFactors: 55, withCycle: 70, setupLife: 100));

    // Gives a letter for the route of each step.
    private static string Sequence(double withFactors, double withCycle, int setupLife)
    {
        var (rent, route, letters) = (new Rent(), Factors, "");
        for (int step = 0; step < 8; step++)
        {
            rent.StartMatrix();
            var change = rent.Change([Factors, Cycle], route, isStale: true);
            route = change ?? route;
            rent.Pay(route == Cycle ? withCycle : withFactors, isSetupReused: change is null && step % setupLife != 0);
            letters += route == Cycle ? 'c' : 'f';
        }

        return letters;
    }
}
