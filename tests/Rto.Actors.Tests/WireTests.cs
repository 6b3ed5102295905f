using System.Collections;
using System.Runtime.Serialization;
using System.Text;
using Akka.Actor;
using Akka.TestKit.Xunit2;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using Rto.Actors.Hosting;
using Rto.Actors.Wire;

namespace Rto.Actors.Tests;

public sealed class WireTests() : TestKit(ActorHost.Hocon)
{
    [Fact]
    public void Every_message_comes_back_whole_under_a_manifest_that_names_no_type()
    {
        Random random = new(1);
        foreach (Type type in Manifests.Types)
        {
            IMessage message = Filled((IMessage)Activator.CreateInstance(type)!, random);
            WireSerializer serializer = Assert.IsType<WireSerializer>(Sys.Serialization.FindSerializerFor(message));
            Assert.Matches("^[a-z-]+/[0-9]+$", serializer.Manifest(message));
            Assert.Equal(message, Sys.Serialization.Deserialize(serializer.ToBinary(message), WireSerializer.Id, serializer.Manifest(message)));
        }
    }

    [Theory]
    [InlineData(1, "")]
    [InlineData(2, "Rto.Actors.Wire.Poll, Rto.Actors")]
    [InlineData(3, "")]
    [InlineData(WireSerializer.Id, "System.Uri, System.Private.Uri")]
    public void Nothing_is_built_from_a_type_name(int serializer, string manifest) => Assert.Throws<SerializationException>(() =>
        Sys.Serialization.Deserialize(Encoding.UTF8.GetBytes("""{"$type":"System.Version, System.Private.CoreLib"}"""), serializer, manifest));

    [Fact]
    public void A_window_larger_than_a_frame_travels_in_parcels_and_a_gap_drops_it()
    {
        Request window = new() { Worker = "w", Readings = { Enumerable.Range(0, 40_000).Select(k => 0.5 * k) } };
        Parcels.Send(TestActor, window, "w", ActorRefs.NoSender);
        Parcel[] parcels = [.. ReceiveN(4).Cast<Parcel>()];
        Assert.All(parcels, parcel => Assert.InRange(parcel.CalculateSize(), 1, 120_000));
        Parcels joiner = new();
        Assert.All(parcels.Where(parcel => parcel.Index != 1), parcel => Assert.Null(joiner.Add(parcel)));
        Assert.Equal([null, null, null, window], parcels.Select(joiner.Add));
    }

    private static IMessage Filled(IMessage message, Random random)
    {
        foreach (FieldDescriptor field in message.Descriptor.Fields.InDeclarationOrder())
        {
            object Value() => field.FieldType switch
            {
                FieldType.Message => Filled((IMessage)Activator.CreateInstance(field.MessageType.ClrType)!, random),
                FieldType.Enum => Enum.ToObject(field.EnumType.ClrType, 1),
                FieldType.String => $"text é {random.Next()}",
                FieldType.Bytes => ByteString.CopyFrom(1, 2, 3),
                FieldType.Bool => true,
                FieldType.Double => random.Next(4) == 0 ? double.NaN : random.NextDouble(),
                FieldType.Float => random.NextSingle(),
                FieldType.Int64 => random.NextInt64(),
                _ => (object)random.Next(),
            };
            if (field.IsMap)
                ((IDictionary)field.Accessor.GetValue(message))["key"] = "value";
            else if (field.IsRepeated)
                ((IList)field.Accessor.GetValue(message)).Add(Value());
            else
                field.Accessor.SetValue(message, Value());
        }
        return message;
    }
}
