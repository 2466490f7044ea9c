-- Fills an association list, and searches it for keys that are there and keys that are not.
local function lookup(key, pairs)
  while pairs and pairs[1][1] ~= key do pairs = pairs[2] end
  return pairs and pairs[1]
end

local function bench(size)
  local pairs
  for i = 0, size - 1 do pairs = { { i * 3, i }, pairs } end
  local sum = 0
  for i = size, 1, -1 do
    local found = lookup(i * 2, pairs)
    if found then sum = (sum + found[2]) % 9973 end
  end
  return sum
end
