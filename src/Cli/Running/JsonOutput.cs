using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace GpuSelfDual.Cli.Running;

internal static class JsonOutput
{
    public static void Write(TextWriter output, JsonObject json)
    {
        var buffer = new MemoryStream();
        var style = new JsonWriterOptions { Indented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
        using (var writer = new Utf8JsonWriter(buffer, style))
        {
            json.WriteTo(writer);
        }

        // Escaping all but ASCII keeps the text valid whatever the console's code page.
        string text = System.Text.Encoding.UTF8.GetString(buffer.ToArray());
        output.WriteLine(string.Concat(text.Select(c => char.IsAscii(c) ? c.ToString() : Invariant($"\\u{(int)c:x4}"))));
    }

    /// <summary>A number, or null for one that JSON cannot hold.</summary>
    public static JsonNode? Number(double? value) => value is { } number && double.IsFinite(number) ? number : null;

    public static JsonArray ToJson<T>(this IEnumerable<T> items, Func<T, JsonNode?> convert) => [.. items.Select(convert)];
}
