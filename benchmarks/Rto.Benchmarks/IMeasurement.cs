using System.Text.Json.Nodes;

namespace Rto.Benchmarks;

/// <summary>Our side of a comparison that cannot be timed from outside the process. A script in the folder above asks for it by its class's name.</summary>
internal interface IMeasurement
{
    /// <summary>The times, and the answers by which the script checks that both sides did the same work.</summary>
    JsonObject Take(string[] arguments);
}
