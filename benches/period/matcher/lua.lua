-- A pattern matcher in the manner of ELIZA. A part is a word, one word that passes a test, or any number.
local function match(pattern, p, input, i, bindings)
  local part = pattern[p]
  if not part then return not input[i] and bindings end
  if type(part) == "string" then return part == input[i] and match(pattern, p + 1, input, i + 1, bindings) end
  return part.matcher(part, pattern, p + 1, input, i, bindings)
end

local function match_one(part, pattern, p, input, i, bindings)
  local word = input[i]
  return word and part.test(word) and match(pattern, p, input, i + 1, { part.name, { word }, bindings })
end

local function match_many(part, pattern, p, input, first, bindings)
  for i = first, #input + 1 do
    local result = match(pattern, p, input, i, bindings)
    if result then
      local taken = {}
      for j = first, i - 1 do taken[j - first + 1] = input[j] end
      return { part.name, taken, result }
    end
  end
end

local function one(name, test) return { matcher = match_one, name = name, test = test } end
local function many(name) return { matcher = match_many, name = name } end

local function words(text)
  local all = {}
  for word in text:gmatch("%S+") do all[#all + 1] = word end
  return all
end

local relatives = { mother = true, father = true, sister = true, brother = true }
local feelings = { sad = true, happy = true, tired = true, afraid = true }
local function relative(word) return relatives[word] end
local function feeling(word) return feelings[word] end

local script = {
  { { many "a", "my", one("b", relative), many "c" }, words "tell me more about your b" },
  { { many "a", "i", "am", one("b", feeling), many "c" }, words "why are you b c" },
  { { many "a", "i", "want", many "b", "because", many "c" }, words "is c a good reason to want b" },
  { { many "a", "you", many "b", "me" }, words "what makes you think i b you" },
  { { many "a" }, words "please go on" },
}

local sentences = {
  words "well i think that my mother never liked the cat",
  words "these days i am tired of all the noise",
  words "i want a new terminal because the old one hums",
  words "sometimes i feel that you do not listen to me",
  words "the weather has been odd for the time of year",
}

local function fill(template, bindings)
  local filled, n = {}, 0
  for i = 1, #template do
    local word, found = template[i], bindings
    while found and found[1] ~= word do found = found[3] end
    if found then
      local taken = found[2]
      for j = 1, #taken do filled[n + j] = taken[j] end
      n = n + #taken
    else
      n = n + 1
      filled[n] = word
    end
  end
  return filled
end

local no_bindings = {}

local function reply(sentence)
  for i = 1, #script do
    local bindings = match(script[i][1], 1, sentence, 1, no_bindings)
    if bindings then return fill(script[i][2], bindings) end
  end
end

local function bench(size)
  local count = 0
  for _ = 1, size do
    for i = 1, #sentences do count = count + #reply(sentences[i]) end
    count = count % 9973
  end
  return count
end
