-- Control forms made with closures: a count of Collatz steps and their census.
local function for_range(from, to, body) for i = from, to do body(i) end end
local function dolist(items, body) while items do body(items[1]); items = items[2] end end
local function loop_until(test, body) while not test() do body() end end
local function unless(test, body) if not test then return body() end end

local function steps(n)
  local count = 0
  loop_until(function() return n == 1 or n > 9999 end, function()
    n = n % 2 == 0 and n / 2 or 3 * n + 1
    count = count + 1
  end)
  return count
end

local function bench(size)
  local long
  for_range(1, size, function(i)
    local length = steps(i)
    unless(length < 20, function() long = { length, long } end)
  end)
  local sum = 0
  dolist(long, function(i) sum = (sum + sum + i) % 9973 end)
  return sum
end
