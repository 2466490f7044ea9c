// Objects and classes, and the search for their methods and variables.
#ifndef OBJECTS_H
#define OBJECTS_H

#include "value.h"

#define SELF VALUE_OF(SYMBOL(SELF))
#define CLASS_OF(object) (PAYLOAD(object)->car)
#define VARIABLES_OF(object) (PAYLOAD(object)->cdr)

// The instance variables of a class.
enum { MESSAGES, IVARS, CVARS, CVALS, SUPERCLASS, IVARCNT, IVARTOTAL, CLASS_SIZE };
// Copies those of this class to `opened`.
void open_class(value of_class);
extern value opened[CLASS_SIZE];
// The number in IVARCNT or IVARTOTAL.
int count_in(value count);
_Noreturn void bad_variables(void);

extern value class_class, object_class;
value make_object(value of_class, int variable_count);
value *variable_at(value object, int index);
value *message_of(value of_class, value selector);

// Looks for a method from this class upwards, for deliver to run.
bool find_message(value from_class, value selector);
value deliver(value object, value forms);

// The shortcuts of the search (see lookups.c), and what ends them.
void note_slot_names(value names);
void forget_lookups(void);
void stop_caching(void);
void doubt_classes(void);
extern bool every_name_is_a_slot;

#endif
