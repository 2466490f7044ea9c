/* Integer loops with division: counts primes by trial. */
static int is_prime(int n)
{
    int d = 2;
    while (d * d <= n && n % d != 0)
        d++;
    return d * d > n;
}

static int bench(int size)
{
    int count = 0;
    for (int n = 2; n < size; n++)
        count += is_prime(n);
    return count;
}
