using Rto.Studies;

namespace Rto.Testing;

/// <summary>Reads a study from text, as if it were the file <c>study.yaml</c>.</summary>
internal static class TestStudy
{
    public static Study Of(string yaml, params string[] changes) => Study.Load(StudySource.OfText(yaml), changes);
}
