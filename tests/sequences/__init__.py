"""Random sequences of libMeshb calls, run against libMeshb 8.05 and against meshport.

A seed gives `choices`. From them `write_plans` makes calls on the model in `writing`, which
records each as a `script` line and keeps what the file should hold. capi-tests/replay.c runs the
script with each library. If `files`, a parser that owes nothing to meshport, finds that content in
libMeshb's file, `read_plans` and `reading` do the same for calls that read it.

`judge` compares. Where libMeshb did what the calls meant, meshport must do exactly the same, unless
one of the `rules` excuses it. Elsewhere meshport must do what they meant, or fail.
"""
