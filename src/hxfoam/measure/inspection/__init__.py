"""What the mesh alone tells about its cores, before any flow is solved: layers, open sides and leak paths."""
