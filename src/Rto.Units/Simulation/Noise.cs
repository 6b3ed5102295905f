namespace Rto.Units.Simulation;

/// <summary>
/// Standard normal noise that depends on the seed, the variable's name and the sample alone, so that every strategy
/// and every node meets the same. SplitMix64 (Steele, Lea and Flood, 2014) feeds the transform of Box and Muller (1958).
/// </summary>
internal readonly struct Noise
{
    private const ulong Golden = 0x9E3779B97F4A7C15;

    private readonly ulong stream;

    public Noise(long seed, string variable)
    {
        stream = Mix(unchecked((ulong)seed));
        foreach (char c in variable)
            stream = Mix(stream ^ c);
    }

    public double At(int sample)
    {
        ulong counter = stream + (2 * (ulong)sample * Golden);
        return Math.Sqrt(-2 * Math.Log(Uniform(counter))) * Math.Cos(Math.Tau * Uniform(counter + Golden));
    }

    private static double Uniform(ulong counter) => ((Mix(counter) >> 11) + 0.5) / (1UL << 53);

    private static ulong Mix(ulong z)
    {
        z += Golden;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
