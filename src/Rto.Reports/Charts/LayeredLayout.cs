namespace Rto.Reports.Charts;

/// <summary>A box, a label or a bend of an arrow. Along is the direction of flow; both coordinates are those of its centre.</summary>
internal sealed class Place(int layer, double length, double breadth)
{
    public int Layer { get; } = layer;

    public double Length { get; } = length;

    public double Breadth { get; } = breadth;

    public double Along { get; set; }

    public double Across { get; set; }

    public List<Place> Neighbours { get; } = [];
}

/// <summary>The places that an arrow passes, from its tail to its head. One that goes back closes a cycle.</summary>
internal sealed record Route(Place[] Places, Place Label, bool GoesBack);

/// <summary>
/// Lays a directed graph out in layers (Sugiyama, Tagawa and Toda, 1981): arrows that close a cycle are turned round, each node goes one
/// layer past its last source, and each layer is sorted by the mean position of its neighbours. Boxes take the even layers and labels the
/// odd ones, so that nothing covers anything else.
/// </summary>
internal sealed class LayeredLayout
{
    private const double LayerGap = 38, PlaceGap = 20;

    public LayeredLayout(IReadOnlyList<(double Length, double Breadth)> nodes, IReadOnlyList<(int From, int To, double Length, double Breadth)> edges)
    {
        int[] ranks = Rank(nodes.Count, [.. edges.Select(edge => (edge.From, edge.To))]);
        Boxes = [.. nodes.Select((node, k) => new Place(2 * ranks[k], node.Length, node.Breadth))];
        Routes = [.. edges.Select(edge => Connect(Boxes[edge.From], Boxes[edge.To], edge.Length, edge.Breadth))];
        Place[] all = [.. Boxes.Union(Routes.SelectMany(route => route.Places))];
        Place[][] layers = [.. all.GroupBy(place => place.Layer).OrderBy(layer => layer.Key).Select(layer => layer.ToArray())];
        foreach (Place[] layer in layers)
        {
            double length = layer.Max(place => place.Length);
            foreach (Place place in layer)
                place.Along = Length + (length / 2);
            Lengths[layer[0].Layer] = length;
            Length += length + (layer == layers[^1] ? 0 : LayerGap);
        }
        for (int sweep = 0; sweep < 5; sweep++)
        {
            int side = sweep % 2 == 0 ? -1 : 1;
            foreach (Place[] layer in side < 0 ? layers : Enumerable.Reverse(layers))
                Settle(layer, side);
        }
        double edgeOfAll = all.Min(place => place.Across - (place.Breadth / 2));
        foreach (Place place in all)
            place.Across -= edgeOfAll;
        Breadth = all.Max(place => place.Across + (place.Breadth / 2));
    }

    public Place[] Boxes { get; }

    public Route[] Routes { get; }

    /// <summary>The length of each layer. An arrow runs straight through a layer, and bends only between two.</summary>
    public Dictionary<int, double> Lengths { get; } = [];

    public double Length { get; }

    public double Breadth { get; }

    /// <summary>In the reverse of the order in which a depth-first search leaves the nodes, only arrows that close a cycle point back.</summary>
    private static int[] Rank(int count, (int From, int To)[] edges)
    {
        (List<int> left, bool[] seen, int[] ranks) = ([], new bool[count], new int[count]);
        void Visit(int node)
        {
            if (seen[node])
                return;
            seen[node] = true;
            foreach ((_, int to) in edges.Where(edge => edge.From == node))
                Visit(to);
            left.Insert(0, node);
        }

        foreach (int node in Enumerable.Range(0, count).OrderBy(node => edges.Any(edge => edge.To == node && edge.From != node)))
            Visit(node);
        foreach ((int position, int node) in left.Index())
        {
            foreach ((_, int to) in edges.Where(edge => edge.From == node && left.IndexOf(edge.To) > position))
                ranks[to] = Math.Max(ranks[to], ranks[node] + 1);
        }
        // Nodes without arrows fill rows of four, not one long column.
        foreach ((int k, int node) in Enumerable.Range(0, count).Where(node => !edges.Any(edge => edge.From == node || edge.To == node)).Index())
            ranks[node] = k % 4;
        return ranks;
    }

    private static Route Connect(Place from, Place to, double length, double breadth)
    {
        int step = to.Layer < from.Layer ? -1 : 1, between = Math.Max(1, Math.Abs(to.Layer - from.Layer) - 1), middle = (between / 2) & ~1;
        Place[] places = [from, .. Enumerable.Range(0, between).Select(k => new Place(from.Layer + (step * (k + 1)), k == middle ? length : 0, k == middle ? breadth : 0)), to];
        foreach ((Place a, Place b) in places.Zip(places.Skip(1)))
        {
            a.Neighbours.Add(b);
            b.Neighbours.Add(a);
        }
        return new(places, places[middle + 1], to.Layer <= from.Layer);
    }

    /// <summary>Puts each place as near to its neighbours on one side as the others leave room for, pushing equally both ways.</summary>
    private static void Settle(Place[] layer, int side)
    {
        (Place Place, double Wish)[] wishes = [.. layer
            .Select(place => (place, wish: place.Neighbours.Where(n => n.Layer == place.Layer + side).DefaultIfEmpty(place).Average(n => n.Across)))
            .OrderBy(pair => pair.wish)];
        double[] pushed = new double[wishes.Length];
        double limit = double.MinValue;
        foreach ((int k, (Place place, double wish)) in wishes.Index())
        {
            pushed[k] = Math.Max(wish, limit + (place.Breadth / 2));
            limit = pushed[k] + (place.Breadth / 2) + PlaceGap;
        }
        limit = double.MaxValue;
        foreach ((int k, (Place place, double wish)) in wishes.Index().Reverse())
        {
            double pulled = Math.Min(wish, limit - (place.Breadth / 2));
            limit = pulled - (place.Breadth / 2) - PlaceGap;
            place.Across = (pushed[k] + pulled) / 2;
        }
    }
}
