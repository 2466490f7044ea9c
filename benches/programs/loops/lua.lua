-- Integer loops: a checksum over a square of products.
local function bench(size)
  local sum = 0
  for i = 0, size - 1 do
    for j = 0, size - 1 do
      sum = sum + i * j + 1
      if sum > 9999 then sum = sum % 9973 end
    end
  end
  return sum
end
