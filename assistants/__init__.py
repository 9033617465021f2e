"""Help at run time: the interface that every assistant meets, and each kind that is built in."""
