/* A shared object that lists no components. */
const int bare = 1;
