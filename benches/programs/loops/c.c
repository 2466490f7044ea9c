/* Integer loops: a checksum over a square of products. */
static int bench(int size)
{
    int sum = 0;
    for (int i = 0; i < size; i++) {
        for (int j = 0; j < size; j++) {
            sum += i * j + 1;
            if (sum > 9999)
                sum %= 9973;
        }
    }
    return sum;
}
