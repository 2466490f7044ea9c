-- Builds, filters, reverses and walks linked lists.
local function iota(n)
  local items
  for i = n, 1, -1 do items = { i, items } end
  return items
end

local function reverse(items)
  local reversed
  while items do reversed, items = { items[1], reversed }, items[2] end
  return reversed
end

local function length(items)
  local n = 0
  while items do n, items = n + 1, items[2] end
  return n
end

local function odd_ones(items)
  local kept
  while items do
    local item = items[1]
    if item % 2 == 1 then kept = { item, kept } end
    items = items[2]
  end
  return reverse(kept)
end

local function checksum(items)
  local sum = 0
  while items do sum, items = (sum + sum + items[1]) % 9973, items[2] end
  return sum
end

local function bench(size)
  local items = iota(size)
  return checksum(items) + checksum(odd_ones(items)) + length(items)
end
