"""The predicates that the system calls by name, in whichever module defines them."""

# By name, their arities.
HOOKS = {
    "attr_unify_hook": (2,),
    "attr_portray_hook": (2,),
    "attribute_goals": (3,),
    "project_attributes": (2,),
    "verify_attributes": (3,),
    "term_expansion": (2, 4),
    "goal_expansion": (2, 4),
    "main": (1,),
    "opt_type": (3,),
    "opt_help": (2,),
    "opt_meta": (2,),
}
