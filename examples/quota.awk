# Fills each group's threshold with its own members, and spends the rest on the strongest nodes.
# A node's strength is the sum of the probabilities on its out-arcs.
# Usage: awk -f quota.awk K GROUPS GRAPH SEEDS
BEGIN {
    k = ARGV[1] + 0; groups = ARGV[2]; graph = ARGV[3]; seeds = ARGV[4]

    getline < graph                       # n m
    n = $1 + 0
    while ((getline < graph) > 0)         # source target probability
        strength[$1] += $3

    while ((getline < groups) > 0) {      # threshold size node node ...
        inside = 0
        for (i = 3; i <= NF; i++) {
            member[i - 3] = $i
            inside += ($i in chosen)
        }
        for (; inside < $1 && count < k; inside++)
            take_strongest(member, $2)
    }

    for (v = 0; v < n; v++)
        every[v] = v
    while (count < k)
        take_strongest(every, n)
}

function take_strongest(nodes, size,    i, best) {
    best = -1
    for (i = 0; i < size; i++)
        if (!(nodes[i] in chosen) && (best < 0 || strength[nodes[i]] > strength[best]))
            best = nodes[i]
    chosen[best]
    count++
    print best > seeds
}
