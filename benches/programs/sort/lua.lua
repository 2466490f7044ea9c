-- Merge sort of a linked list of pseudo-random numbers.
local function scrambled(n)
  local seed, items = 1, nil
  for _ = 1, n do
    seed = (seed * 7 + 3) % 4001
    items = { seed, items }
  end
  return items
end

local function merged(a, b)
  local taken
  while a and b do
    if b[1] < a[1] then
      taken, b = { b[1], taken }, b[2]
    else
      taken, a = { a[1], taken }, a[2]
    end
  end
  a = b or a
  while taken do a, taken = { taken[1], a }, taken[2] end
  return a
end

local function sorted(items)
  if not items[2] then return items end
  local left, right
  while items do left, right, items = right, { items[1], left }, items[2] end
  return merged(sorted(left), sorted(right))
end

local function bench(size)
  local sum, items = 0, sorted(scrambled(size))
  while items do sum, items = (sum + sum + items[1]) % 9973, items[2] end
  return sum
end
