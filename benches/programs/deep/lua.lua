-- Deep calls: two functions that call each other, never in tail position.
local across

local function down(n)
  if n == 0 then return 0 end
  return across(n - 1, 2) + 1
end

function across(n, step)
  if n == 0 then return 0 end
  return down(n - 1) + step
end

local function bench(size) return down(size) end
