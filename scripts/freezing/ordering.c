/* The entry points of METIS 4 that IPOPT and MUMPS link, so that they load without it.
 *
 * solver/control/ipopt.py tells MUMPS to use an ordering of its own, so these are not called. If they were, the
 * answers would be valid, only slow to factorise: the rows stay in the order in which they came. */

void metis_nodend_(int *count, int *starts, int *neighbours, int *base, int *options, int *order, int *inverse)
{
    for (int row = 0; row < *count; row++)
        order[row] = inverse[row] = row + *base;
}

void metis_nodewnd_(int *count, int *starts, int *neighbours, int *weights, int *base, int *options, int *order,
                    int *inverse)
{
    metis_nodend_(count, starts, neighbours, base, options, order, inverse);
}

void METIS_PartGraphKway(int *count, int *starts, int *neighbours, int *weights, int *edge_weights, int *weighted,
                         int *base, int *parts, int *options, int *cut, int *part)
{
    for (int row = 0; row < *count; row++)
        part[row] = (int)((long long)row * *parts / *count) + *base;
    *cut = 0;
    for (int row = 0; row < *count; row++)
        for (int edge = starts[row] - *base; edge < starts[row + 1] - *base; edge++)
            *cut += part[row] < part[neighbours[edge] - *base];
}
