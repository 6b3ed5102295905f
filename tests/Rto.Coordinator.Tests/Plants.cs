namespace Rto.Coordinator.Tests;

/// <summary>Small studies whose answers are known in closed form.</summary>
internal static class Plants
{
    /// <summary>At rest y = k u. The profit y − u²/2 is greatest at u = k, and falls short of that by (u − k)²/2. k steps from 2 to 3 at t = 50.</summary>
    public const string Hill = """
        format: 1
        sections:
          s:
            unit:
              inputs: {u: {value: 1, min: 0, max: 10}}
              parameters: {k: {value: 2, min: 0.1, max: 10}}
              states: {y: 1}
              equations: der(y) = (k * u - y) / 2
            measure: {y: {noise: 0.001}}
            estimator: {parameters: {k: {drift: 0.05}}}
        economics:
          maximize: s.y - s.u^2 / 2
          decisions: [s.u]
        plant:
          sample: 1
          duration: 120
          disturbances: s.k = if(t < 50, 2, 3)
        strategies:
          it: {method: ropa, period: 10}
        """;

    /// <summary>A lag, y → 2 u + d with the time constant 5, under a PI loop. The profit is greatest at y = 6.</summary>
    public const string Lag = """
        format: 1
        sections:
          s:
            unit:
              inputs: {u: {value: 1, min: 0, max: 4}}
              parameters: {d: {value: 0, min: -5, max: 5}}
              states: {y: 1}
              equations: der(y) = (2 * u + d - y) / 5
            measure: [y]
        control:
          c: {method: pi, controlled: s.y, manipulated: s.u, gain: 0.8, integral_time: 4}
        economics:
          maximize: -(s.y - 6)^2
          decisions: [c.setpoint]
        plant: {sample: 0.5, duration: 60}
        strategies:
          it: {method: hold}
        """;

    /// <summary>Two lags that both inputs drive, under an MPC: at rest a = 2 u + v + d and b = u − v.</summary>
    public const string Pair = """
        format: 1
        sections:
          s:
            unit:
              inputs: {u: {value: 1, min: -3, max: 3}, v: {value: 0.5, min: -3, max: 3}}
              parameters: {d: 0, g: 2}
              states: {a: 1, b: 1}
              equations: |
                der(a) = (g * u + v + d - a) / 4
                der(b) = (u - v - b) / 2
            measure: [a, b]
        control:
          c:
            method: mpc
            controlled: {s.a: {weight: 1}, s.b: {weight: 3}}
            manipulated: {s.u: {weight: 2}, s.v: {weight: 0.5}}
            horizon: 6
            moves: 2
        economics:
          maximize: -(s.a - 4)^2 - (s.b - 1)^2
          decisions: [c.setpoint]
        plant: {sample: 1, duration: 150}
        strategies:
          it: {method: hold}
        """;
}
