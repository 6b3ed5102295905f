namespace Rto.Units.Documents;

/// <summary>One candidate for each section that lists some, each named as <c>section: candidate</c>, and the study with the model that they make.</summary>
internal sealed record Combination(ImmutableArray<string> Choices, Options Study);
