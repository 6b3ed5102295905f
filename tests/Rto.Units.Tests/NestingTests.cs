using Rto.Studies;
using Rto.Testing;
using static Rto.Testing.StudyQueries;

namespace Rto.Units.Tests;

public class NestingTests
{
    private const string Lag = "{inputs: {u: 0}, parameters: {gain: 1}, states: {x: {start: gain * u}}, equations: der(x) = gain * u - x}";
    private const string Valve = "{constants: {Cv: 1}, inputs: {opening: 0.5}, parameters: {wear: 0}, equations: flow = Cv * opening - wear}";

    [Fact]
    public void ALineFeedsAPartsInputOrTiesItsParameter()
    {
        Dictionary<string, double> values = TestStudy.Of(Around($$$"""
            constants: {size: 4}
            inputs: {signal: 30}
            parameters: {wear: 0.1}
            parts:
              valve: {unit: {{{Valve}}}, set: {Cv: 2 * size}}
              spare: {unit: {{{Valve}}}}
            equations: |
              total = valve.flow + spare.flow
              valve.opening = signal / 100
              valve.wear = wear
              spare.wear = wear
            """, "    set: {spare.opening: 0.7, spare: {Cv: 3}}"), "a.wear=0.2").Steady();

        Assert.Equal(0.3, values["a.valve.opening"], 1e-12);
        Assert.Equal(0.2, values["a.spare.wear"]);
        Assert.Equal(2.2 + 1.9, values["a.total"], 1e-12);
    }

    [Fact]
    public void PartsNestToAnyDepthAndTheOutermostSetWins()
    {
        Dictionary<string, double> values = TestStudy.Of(Around($$$"""
            parts:
              skid:
                unit:
                  parts:
                    valve: {unit: {{{Valve}}}, set: {Cv: 2, wear: 0.25}}
                set: {valve.Cv: 3}
            equations: skid.valve.opening = 2
            """, "    set: {skid.valve.Cv: 5}")).Steady();

        Assert.Equal(9.75, values["a.skid.valve.flow"]);
    }

    [Fact]
    public void ARecycleBetweenPartsIsSolvedFor()
    {
        Dictionary<string, double> values = TestStudy.Of(Around("""
            parts:
              mixer: {unit: {inputs: {fresh: 1, back: }, equations: out = fresh + back}}
              split: {unit: {inputs: {in: }, equations: back = 0.99 * in}}
            equations: |
              split.in = mixer.out
              mixer.back = split.back
            """)).Steady();

        Assert.Equal(100, values["a.mixer.out"], 1e-8);
        Assert.Equal(99, values["a.mixer.back"], 1e-8);
    }

    [Fact]
    public void AnArrayOfPartsIsJoinedByALoop()
    {
        Study study = TestStudy.Of(Around($$$"""
            constants: {n: 3}
            parts:
              lag[1:n]: {unit: {{{Lag}}}, set: {gain: i + 1}}
            equations: |
              for i in 2:n: lag[i].u = lag[i-1].x
            """, "    set:\n      lag[1].u: 0.5"));

        Assert.Equal(12, study.Steady()["a.lag[3].x"], 1e-10);
        Assert.Equal(15, Study.Load(study.Source, "a.lag.gain=[1, 5, 6]").Steady()["a.lag[3].x"], 1e-10);
    }

    [Fact]
    public void APartStartsFromWhatFeedsItAndFromItsOwnersInputs()
    {
        Dictionary<string, double> values = TestStudy.Of(Around($$$"""
            inputs: {charge: 7}
            states: {h: {start: 2}}
            algebraics: {z: {start: 1}}
            parts:
              lag[1:4]: {unit: {{{Lag}}}, set: {gain: 2}}
              other: {unit: {{{Lag}}}, set: {x: {start: charge + gain}} }
            equations: |
              der(h) = 0
              0 = z^3 - 4 * h
              lag[1].u = z
              for i in 2:4: lag[i].u = lag[i-1].x
            """, "plant: {start: given}")).Simulate(0);

        Assert.Equal(32, values["a.lag[4].x"], 1e-9);
        Assert.Equal(8, values["a.other.x"]);
    }

    [Fact]
    public void AGivenStartFollowsAChainOfConnections()
    {
        Dictionary<string, double> values = TestStudy.Of($$$"""
            format: 1
            sections:
              s[1:5]: {unit: {{{Lag}}}, set: {gain: 3, u: 1}}
            connections: |
              for i in 2:5: s[i].u = s[i-1].x
            plant: {start: given}
            """).Simulate(0);

        Assert.Equal(243, values["s[5].x"], 1e-9);
    }
}
