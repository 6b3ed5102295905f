namespace Rto.Reports.Chapters;

/// <summary>The parts of a variable's full name, such as <c>column[7].x[2]</c>.</summary>
internal static class Names
{
    /// <summary><c>column[7]</c>.</summary>
    public static string Section(string variable) => variable.Split('.', 2)[0];

    /// <summary><c>x[2]</c>.</summary>
    public static string Local(string variable) => variable.Split('.', 2)[^1];

    /// <summary><c>column</c> for the section <c>column[7]</c>.</summary>
    public static string Family(string section) => section.Split('[', 2)[0];
}
