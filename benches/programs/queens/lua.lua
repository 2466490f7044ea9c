-- Backtracking: counts the ways to place queens on a board.
local abs = math.abs

local function safe(row, placed)
  local distance = 1
  while placed and placed[1] ~= row and abs(placed[1] - row) ~= distance do
    distance, placed = distance + 1, placed[2]
  end
  return not placed
end

local function ways(size, left, placed)
  if left == 0 then return 1 end
  local count = 0
  for row = size, 1, -1 do
    if safe(row, placed) then count = count + ways(size, left - 1, { row, placed }) end
  end
  return count
end

local function bench(size) return ways(size, size, nil) end
