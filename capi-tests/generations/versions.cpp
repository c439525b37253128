// Programs compare a file's version with GmfFloat and GmfDouble, from when those were 1 and 2.

#include <algorithm>
#include <cstdio>
#include <vector>

extern "C" {
#include <libmeshb7.h>
}

#if GmfFloat != 8
#error "the preprocessor must still see the number"
#endif

static_assert(1 == GmfFloat && GmfFloat == 1 && 2 == GmfDouble && 2L == GmfDouble, "versions");
static_assert(2 != GmfFloat && 1 != GmfDouble && 3 != GmfDouble && 1 != GmfInt, "other versions");
static_assert(8 == GmfFloat && GmfFloat != GmfDouble && GmfIntTab == GmfIntVec, "codes");

// The codes must go on serving wherever an int did.
static int size_of(int code) {
    switch (code) {
    case GmfFloat:
        return 4;
    case GmfDouble:
        return 8;
    default:
        return 0;
    }
}

int main(int, char **arguments) {
    int version = 0;
    int dimension = 0;
    const int64_t file = GmfOpenMesh(arguments[1], GmfRead, &version, &dimension);

    const std::vector<int> codes = {GmfFloat, GmfDouble};
    const int code = version == GmfFloat ? GmfFloat : GmfDouble;
    if (std::find(codes.begin(), codes.end(), code) == codes.end()) return 1;

    double time = 0;
    float short_time = 0;
    GmfGotoKwd(file, GmfTime);
    if (version == GmfFloat) GmfGetLin(file, GmfTime, &short_time);
    else GmfGetLin(file, GmfTime, &time);

    std::printf("%d %g\n", size_of(code), time + short_time);
    return GmfCloseMesh(file) ? 0 : 1;
}
