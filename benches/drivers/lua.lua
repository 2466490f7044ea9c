local answer
for _ = 1, ROUNDS do answer = bench(SIZE) end
print(answer)
