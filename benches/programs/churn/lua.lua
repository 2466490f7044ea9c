-- Collector churn: builds and drops binary trees while a larger one stays alive.
local function tree(depth)
  if depth > 0 then return { tree(depth - 1), tree(depth - 1) } end
  return false
end

local function nodes(node)
  if node then return 1 + nodes(node[1]) + nodes(node[2]) end
  return 0
end

local function bench(size)
  local kept, sum = tree(size), 0
  for _ = 1, 20 do sum = (sum + nodes(tree(size - 2))) % 9973 end
  return sum + nodes(kept)
end
