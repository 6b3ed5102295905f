namespace Rto.Estimation.Tests;

/// <summary>Small studies that several tests share. In each the section is <c>s</c>, and the model has k = 1.</summary>
internal static class Plants
{
    /// <summary>A tank with a second-order reaction, in which the true k is 1.3.</summary>
    public const string Tank = """
        format: 1
        constants: {scale: 1}
        sections:
          s:
            unit:
              constants: {size: 1}
              inputs: {feed: 1}
              parameters: {k: {value: 1, min: 0}}
              states: {c: {start: 0, min: 0}, product: {start: 0, min: 0}}
              equations: |
                der(c) = 0.2 * (feed * size - c) - k * c^2 / size
                der(product) = k * c^2 / size - 0.2 * product
            set: {size: scale}
            measure: {c: {noise: 0.2%}, product: {noise: 0.2%}}
            estimator: {method: ekf, parameters: {k: {}}}
        plant: {sample: 1, duration: 120, set: {s.k: 1.3}}
        """;

    /// <summary>A tank that drains through a valve, whose flow is an algebraic. The true k is 0.7.</summary>
    public const string Valve = """
        format: 1
        sections:
          s:
            unit:
              parameters: {k: {value: 1, min: 0.1}}
              states: {level: {start: 1, min: 0}}
              algebraics: {flow: {start: 1, min: 0}}
              equations: |
                der(level) = (1 - flow) / 4
                0 = flow^2 + flow - 2 * k * sqrt(level)
            measure: {level: {noise: 0.2%}, flow: {noise: 0.2%}}
            estimator: {method: ekf, parameters: {k: {}}}
        plant: {sample: 1, duration: 120, set: {s.k: 0.7}}
        """;

    /// <summary>A heat exchanger with no states at all. The true k is 1.3.</summary>
    public const string Exchanger = """
        format: 1
        sections:
          s:
            unit:
              inputs: {hot: 90}
              parameters: {k: 1}
              equations: |
                outlet = 20 + (hot - 20) * exp(-k)
            measure: {outlet: {noise: 0.05}}
            estimator: {method: ekf, parameters: {k: {}}}
        plant: {sample: 1, duration: 120, set: {s.k: 1.3}}
        """;

    /// <summary>An upstream tank <c>up</c> feeds <c>s</c>. Its true g is 1.2, and the true k is 1.3.</summary>
    public const string Train = """
        format: 1
        sections:
          up:
            unit:
              parameters: {g: 1}
              states: {x: {start: 1}}
              equations: |
                der(x) = (g * (2 + sin(t / 10)) - x) / 3
                level = 3 * x
            measure: {level: {noise: 0.005}}
            estimator: {method: ekf, parameters: {g: {}}}
          s:
            unit:
              inputs: {feed: 1}
              parameters: {k: 1}
              states: {c: {start: 1}}
              equations: |
                der(c) = (feed - k * c) / 5
            measure: {c: {noise: 0.005}}
            estimator: {method: ekf, parameters: {k: {}}}
        connections: |
          s.feed = up.x
        plant: {sample: 0.1, duration: 30, set: {up.g: 1.2, s.k: 1.3}}
        """;

    public static string Method(string name) => $"sections.s.estimator.method={name}";
}
