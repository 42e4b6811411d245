// A puff of dye circles a closed tank past two pillars. Open the files in ParaView: dotnet run --project samples/Plume -- FOLDER
using GpuSelfDual.Problems;

string folder = args.Length > 0 ? Directory.CreateDirectory(args[0]).FullName : Directory.CreateTempSubdirectory("plume").FullName;
double Clearance(double x, double y) => Math.Min(double.Hypot(x - 0.8, y - 0.25) - 0.08, double.Hypot(x - 1.3, y - 0.2) - 0.06);

// The wind is the curl of this, so it has no sources, and it parts around the pillars.
double Stream(double x, double y) =>
    double.Lerp(0.3, Math.Sin(Math.PI * x / 2) * Math.Sin(Math.PI * y) / 2, Math.Clamp(8 * Clearance(x, y), 0, 1));

const double H = 0.01;
var grid = Grid.OfCells(200, 100).WithDomain((0, 2), (0, 1)).WithSolids(p => Clearance(p.X, p.Y) < -H);
var equation = new ConvectionDiffusion
{
    Diffusion = _ => 1e-3,
    WindX = p => (Stream(p.X, p.Y + (H / 2)) - Stream(p.X, p.Y - (H / 2))) / H,
    WindY = p => (Stream(p.X - (H / 2), p.Y) - Stream(p.X + (H / 2), p.Y)) / H,
    Form = ConvectionForm.Conservative,
    XStart = Boundary.Closed,
    XEnd = Boundary.Closed,
    YStart = Boundary.Closed,
    YEnd = Boundary.Closed,
};

double[] puff = grid.Sample(p => Math.Exp(-150 * (Math.Pow(p.X - 0.35, 2) + Math.Pow(p.Y - 0.3, 2))));
using var stepper = new TimeStepper(equation, grid, puff, timeStep: 0.02, TimeScheme.CrankNicolson);
double mass = stepper.Integral;
for (int frame = 0; frame <= 12; frame++)
{
    VtkFile.Write(Path.Combine(folder, $"plume-{frame:00}.vti"), grid, "dye", stepper.Values);
    stepper.Advance(steps: 5);
}

double drift = Math.Abs((stepper.Integral / mass) - 1);
Console.WriteLine($"At t = {stepper.Time:0.0} the mass has changed by {drift:0.0e+0} of itself. The frames are in {folder}.");
return drift < 1e-6 ? 0 : 1;
