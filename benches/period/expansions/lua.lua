-- Closures in place of macros. It counts the numbers that divide by their digits' sum.
local function for_range(from, to, body) for i = from, to do body(i) end end
local function loop_until(test, body) while not test() do body() end end
local function when(test, body) if test then return body() end end

local function digit_sum(n)
  local sum = 0
  loop_until(function() return n == 0 end, function()
    local digit = n % 10
    sum = sum + digit
    n = (n - digit) / 10
  end)
  return sum
end

local function bench(size)
  local found = 0
  for_range(1, size, function(i)
    when(i % digit_sum(i) == 0, function() found = found + 1 end)
  end)
  return found
end
