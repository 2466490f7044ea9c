-- A compiler for a small Algol, and the stack machine that runs what it makes. Each stage is driven by
-- tables of the words that it meets: tokens -> tree -> simpler tree -> code -> linked code -> run.
local powers = { less = 1, is = 1, plus = 2, minus = 2, times = 3, mod = 3 }
local functions = {
  less = function(a, b) return a < b and 1 or 0 end,
  is = function(a, b) return a == b and 1 or 0 end,
  plus = function(a, b) return a + b end,
  minus = function(a, b) return a - b end,
  times = function(a, b) return a * b end,
  mod = function(a, b) return a % b end,
}

local tokens, position
local parsers = {}
local parse_expression

local function next_token()
  position = position + 1
  return tokens[position - 1]
end

local function expect(word) assert(next_token() == word) end

local function parse_operand()
  local token = next_token()
  if token ~= "open" then return token end
  local inner = parse_expression(0)
  expect("close")
  return inner
end

function parse_expression(floor)
  local left = parse_operand()
  while (powers[tokens[position]] or 0) > floor do
    local operator = next_token()
    left = { operator, left, parse_expression(powers[operator]) }
  end
  return left
end

local function parse_statement()
  local word = next_token()
  local parser = parsers[word]
  if parser then return parser() end
  expect("gets")
  return { "gets", word, parse_expression(0) }
end

function parsers.begin()
  local tree = { "begin" }
  while tokens[position] ~= "end" do tree[#tree + 1] = parse_statement() end
  next_token()
  return tree
end

parsers["while"] = function()
  local condition = parse_expression(0)
  expect("do")
  return { "while", condition, parse_statement() }
end

parsers["if"] = function()
  local condition = parse_expression(0)
  expect("then")
  local consequent = parse_statement()
  if tokens[position] ~= "else" then return { "if", condition, consequent, { "begin" } } end
  next_token()
  return { "if", condition, consequent, parse_statement() }
end

local function simplify_operation(operator, left, right)
  if type(left) == "number" and type(right) == "number" then return functions[operator](left, right) end
  if operator == "plus" and left == 0 or operator == "times" and left == 1 then return right end
  if (operator == "plus" or operator == "minus") and right == 0 or operator == "times" and right == 1 then
    return left
  end
  return { operator, left, right }
end

local function simplify(tree)
  if type(tree) ~= "table" then return tree end
  if functions[tree[1]] then return simplify_operation(tree[1], simplify(tree[2]), simplify(tree[3])) end
  local simpler = { tree[1] }
  for i = 2, #tree do simpler[i] = simplify(tree[i]) end
  return simpler
end

local code, labels
local generators = {}

local function emit(operation, operand) code[#code + 1] = { operation, operand } end

local function new_label()
  labels = labels + 1
  return labels
end

local function generate(tree)
  if type(tree) == "number" then return emit("constant", tree) end
  if type(tree) == "string" then return emit("fetch", tree) end
  local generator = generators[tree[1]]
  if generator then return generator(tree) end
  generate(tree[2])
  generate(tree[3])
  emit("operate", functions[tree[1]])
end

function generators.begin(tree)
  for i = 2, #tree do generate(tree[i]) end
end

function generators.gets(tree)
  generate(tree[3])
  emit("store", tree[2])
end

generators["while"] = function(tree)
  local top, finish = new_label(), new_label()
  emit("label", top)
  generate(tree[2])
  emit("unless", finish)
  generate(tree[3])
  emit("jump", top)
  emit("label", finish)
end

generators["if"] = function(tree)
  local other, finish = new_label(), new_label()
  generate(tree[2])
  emit("unless", other)
  generate(tree[3])
  emit("jump", finish)
  emit("label", other)
  generate(tree[4])
  emit("label", finish)
end

local function link()
  local program, places = {}, {}
  for i = 1, #code do
    local instruction = code[i]
    if instruction[1] == "label" then
      places[instruction[2]] = #program + 1
    else
      program[#program + 1] = instruction
    end
  end
  for i = 1, #program do
    local instruction = program[i]
    if instruction[1] == "jump" or instruction[1] == "unless" then instruction[2] = places[instruction[2]] end
  end
  return program
end

local function compile(source)
  tokens, position, code, labels = source, 1, {}, 0
  generate(simplify(parse_statement()))
  return link()
end

local values, stack, top, counter = {}, {}, 0, 0
local actions = {
  constant = function(number) top = top + 1; stack[top] = number end,
  fetch = function(name) top = top + 1; stack[top] = values[name] end,
  store = function(name) values[name] = stack[top]; top = top - 1 end,
  jump = function(target) counter = target end,
  unless = function(target)
    if stack[top] == 0 then counter = target end
    top = top - 1
  end,
  operate = function(operate) top = top - 1; stack[top] = operate(stack[top], stack[top + 1]) end,
}

local function run(program)
  top, counter = 0, 1
  local instruction = program[1]
  while instruction do
    counter = counter + 1
    actions[instruction[1]](instruction[2])
    instruction = program[counter]
  end
end

local source = {}
for word in ([[
  begin
    total gets 2 minus 2
    n gets 1 times 1
    while n less limit plus 0 do
      begin
        a gets n times open 2 plus 1 close
        b gets open 6 times 7 close times 1
        while 0 less b do
          begin
            r gets a mod b
            a gets b
            b gets r
          end
        if a is 3 then total gets total plus 1
        else if a mod 2 is 0 then total gets open total plus a times 2 close mod 9973
        n gets n plus 1
      end
  end]]):gmatch("%S+") do
  source[#source + 1] = tonumber(word) or word
end

local function bench(size)
  values.limit = size
  run(compile(source))
  return values.total
end
