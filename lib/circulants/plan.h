// Where a quasi-cyclic code's posteriors are read and written, with the lanes across each
// circulant.
//
// Several frames share a vector by being interleaved, which is the same as one frame with a larger
// circulant. A block column stays turned as the last layer wrote it, so that every write is
// aligned, and its start is repeated after its end, so that no read wraps.
#pragma once
#include "core/kernel.h"
#include <utility>
#include <vector>

// Edge e joins check t of its row to variable (t + shift) % lift of its column.
SHARED_STRUCT(Circulants,
    int lift, rows, columns;
    int cut_edge;              // the one whose check 0 is missing, or -1
    const int32_t* row_starts; // (rows + 1). A row's second edges to a column come last in it.
    const int32_t* edge_columns;
    const int32_t* edge_shifts;
);

constexpr int GROUP = 3; // vectors that share an edge's addressing

// Places count lanes from the first column's start.
struct Plan {
    struct Edge {
        int column;  // its place
        int read;    // how far it is turned from this edge when the layer begins,
        int reread;  // after the layer's earlier edge to it,
        int at_rest; // and between iterations
    };
    struct Row {
        int first, degree;
        int firsts; // of its edges, those that are the first to their column
        int leaf;   // 0, or its number among the rows whose last edge has its column to itself
    };

    const int span, vectors, stride; // a column's lanes, their vectors, and the lanes it is given
    const int edge_count;
    std::vector<Edge> edges;
    std::vector<Row> rows;
    std::vector<int> turns;            // of each column, between iterations
    std::vector<int32_t> reads, rests; // (groups, edges): the places that `read` and `at_rest` give
    int widest_row = 0, heaviest_column = 0, leaves = 0, first_leaf_column;

    Plan(const Circulants& code, int frames, int width, bool finds_leaves)
        : span(code.lift * frames), vectors((span + width - 1) / width),
          stride((vectors + GROUP + 1) * width), edge_count(code.row_starts[code.rows]),
          edges(edge_count), rows(code.rows), turns(code.columns),
          reads(Index(edge_count) * ((vectors + GROUP - 1) / GROUP)), rests(reads.size()),
          first_leaf_column(code.columns) {
        const int32_t *columns = code.edge_columns, *shifts = code.edge_shifts;
        auto ahead = [&](int e) { return wrapped(shifts[e] * frames - turns[columns[e]] + span); };
        std::vector<int> last_row(code.columns, -1), degrees(code.columns);
        for (int e = 0; e < edge_count; e++)
            turns[columns[e]] = shifts[e] * frames, degrees[columns[e]]++;
        for (int e = 0; e < edge_count; e++) edges[e] = {columns[e] * stride, 0, 0, ahead(e)};
        heaviest_column = std::max_element(degrees.begin(), degrees.end()) - degrees.begin();
        for (int r = 0; r < code.rows; r++) {
            const int first = code.row_starts[r], end = code.row_starts[r + 1];
            Row& row = rows[r] = {first, end - first, 0, 0};
            for (int e = first; e < end; e++) edges[e].read = ahead(e);
            for (int e = first; e < end; e++) {
                edges[e].reread = ahead(e);
                turns[columns[e]] = shifts[e] * frames;
                row.firsts += std::exchange(last_row[columns[e]], r) != r;
            }
            widest_row = std::max(widest_row, row.degree);
            if (finds_leaves && degrees[columns[end - 1]] == 1)
                row.leaf = ++leaves,
                first_leaf_column = std::min(first_leaf_column, columns[end - 1]);
        }
        int32_t *read = reads.data(), *rest = rests.data();
        for (int t = 0, lanes = span; t < lanes; t += GROUP * width)
            for (const Edge edge : edges) {
                *read++ = edge.column + t + edge.read - (t + edge.read < lanes ? 0 : lanes);
                *rest++ = edge.column + t + edge.at_rest - (t + edge.at_rest < lanes ? 0 : lanes);
            }
    }

    ALWAYS_INLINE int wrapped(int place) const { return place < span ? place : place - span; }

    // visit(size, first vector), from the last group down, so that a column's repeated start
    // replaces its last vector's spare lanes.
    template <class Visit>
    ALWAYS_INLINE void for_groups(Visit visit) const {
        int v = vectors / GROUP * GROUP;
        if (vectors - v == 2) visit(std::integral_constant<int, 2>{}, v);
        if (vectors - v == 1) visit(std::integral_constant<int, 1>{}, v);
        while ((v -= GROUP) >= 0) visit(std::integral_constant<int, GROUP>{}, v);
    }
};
