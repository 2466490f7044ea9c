local answer, total = nil, 0
for _ = 1, ROUNDS do
  answer = bench(SIZE)
  total = total + answer
end
print(total == ROUNDS * answer and string.format("%d", answer))
