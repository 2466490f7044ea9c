
#include <stdio.h>

int main(void)
{
    /* The compiler cannot know that the rounds are alike, and each one's answer is used. */
    volatile int size = SIZE;
    long long total = 0;
    for (int round = 0; round < ROUNDS; round++)
        total += bench(size);
    printf("%lld\n", total / ROUNDS);
    return 0;
}
