-- Shallow calls: the doubly recursive Fibonacci function.
local function fib(n)
  if n < 2 then return n end
  return fib(n - 1) + fib(n - 2)
end

local function bench(size) return fib(size) end
