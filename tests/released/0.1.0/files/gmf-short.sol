MeshVersionFormatted 3

Dimension
2

FloatingPointPrecision
32 

SolAtVertices
4
1 2 
0 0
1.5 0
1.5 0.25
-0.75 0.25

End
