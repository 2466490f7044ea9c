-- Integer loops with division: counts primes by trial.
local function prime(n)
  local d = 2
  while d * d <= n and n % d ~= 0 do d = d + 1 end
  return d * d > n
end

local function bench(size)
  local count = 0
  for n = 2, size - 1 do
    if prime(n) then count = count + 1 end
  end
  return count
end
