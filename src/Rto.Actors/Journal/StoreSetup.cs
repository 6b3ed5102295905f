using Akka.Actor;
using Akka.Actor.Setup;

namespace Rto.Actors.Journal;

/// <summary>Hands an actor system's store to its journal and its snapshot store.</summary>
internal sealed class StoreSetup(JournalStore store) : Setup
{
    public JournalStore Store => store;

    public static JournalStore StoreOf(ActorSystem system) => system.Settings.Setup.Get<StoreSetup>().Value.Store;
}
