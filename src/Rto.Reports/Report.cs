using System.Net;
using Rto.Actors.Histories;

namespace Rto.Reports;

internal static class Report
{
    public static void Write(History history, TextWriter html) =>
        html.Write($"<!DOCTYPE html><meta charset=\"utf-8\"><p>{WebUtility.HtmlEncode(Verdict.Of(history))}</p>");
}
