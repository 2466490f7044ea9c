-- Differentiates a polynomial again and again, and counts the leaves of the result.
local function deriv(e)
  if type(e) ~= "table" then return e == "x" and 1 or 0 end
  if e[1] == "plus" then return { "plus", deriv(e[2]), deriv(e[3]) } end
  return { "plus", { "times", e[2], deriv(e[3]) }, { "times", deriv(e[2]), e[3] } }
end

local function leaves(e)
  if type(e) ~= "table" then return 1 end
  return leaves(e[2]) + leaves(e[3])
end

local polynomial = { "plus", { "times", 3, { "times", "x", "x" } }, { "plus", { "times", "a", "x" }, 5 } }

local function bench(size)
  local e = polynomial
  for _ = 1, size do e = deriv(e) end
  return leaves(e)
end
