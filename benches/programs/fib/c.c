/* Shallow calls: the doubly recursive Fibonacci function. */
static int fib(int n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); }

static int bench(int size) { return fib(size); }
