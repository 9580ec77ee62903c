package pages

import (
	"fmt"
	"maps"
	"reflect"
	"text/template/parse"
)

// checker finds the fields and templates that a template names and that do not
// exist. Go would notice them only when that branch runs, in front of a visitor.
// A nil type is one that cannot be told, and passes.
type checker struct {
	lookup func(name string) *parse.Tree
	seen   map[call]bool
	err    error
}

type call struct {
	name string
	dot  reflect.Type
}

type scope struct {
	tree      *parse.Tree
	dot       reflect.Type
	variables map[string]reflect.Type
}

func check(name string, data reflect.Type, lookup func(string) *parse.Tree) error {
	c := &checker{lookup: lookup, seen: map[call]bool{}}
	c.template(call{name, data})
	return c.err
}

func (c *checker) template(called call) {
	switch tree := c.lookup(called.name); {
	case tree == nil:
		c.err = fmt.Errorf("the template %q is not defined", called.name)
	case !c.seen[called]:
		c.seen[called] = true
		c.list(tree.Root, scope{tree, called.dot, map[string]reflect.Type{"$": called.dot}})
	}
}

func (c *checker) list(list *parse.ListNode, s scope) {
	if list == nil {
		return
	}
	s.variables = maps.Clone(s.variables)
	for _, node := range list.Nodes {
		switch n := node.(type) {
		case *parse.ActionNode:
			c.pipe(n.Pipe, s)
		case *parse.TemplateNode:
			c.template(call{n.Name, c.pipe(n.Pipe, s)})
		case *parse.IfNode:
			c.pipe(n.Pipe, s)
			c.branches(&n.BranchNode, s, s.dot)
		case *parse.WithNode:
			c.branches(&n.BranchNode, s, c.pipe(n.Pipe, s))
		case *parse.RangeNode:
			item := elementOf(c.pipe(n.Pipe, s))
			for i, variable := range n.Pipe.Decl {
				if s.variables[variable.Ident[0]] = nil; i == len(n.Pipe.Decl)-1 {
					s.variables[variable.Ident[0]] = item
				}
			}
			c.branches(&n.BranchNode, s, item)
		}
	}
}

func elementOf(t reflect.Type) reflect.Type {
	if t == nil || t.Kind() != reflect.Slice && t.Kind() != reflect.Map {
		return nil
	}
	return t.Elem()
}

func (c *checker) branches(n *parse.BranchNode, s scope, dot reflect.Type) {
	c.list(n.List, scope{s.tree, dot, s.variables})
	c.list(n.ElseList, s)
}

func (c *checker) pipe(pipe *parse.PipeNode, s scope) (result reflect.Type) {
	if pipe == nil {
		return nil
	}
	for _, command := range pipe.Cmds {
		for _, argument := range command.Args[1:] {
			c.value(argument, s)
		}
		result = c.value(command.Args[0], s)
	}
	for _, variable := range pipe.Decl {
		s.variables[variable.Ident[0]] = result
	}
	return result
}

func (c *checker) value(node parse.Node, s scope) reflect.Type {
	switch n := node.(type) {
	case *parse.DotNode:
		return s.dot
	case *parse.PipeNode:
		return c.pipe(n, s)
	case *parse.FieldNode:
		return c.fields(n, s, s.dot, n.Ident)
	case *parse.VariableNode:
		return c.fields(n, s, s.variables[n.Ident[0]], n.Ident[1:])
	case *parse.ChainNode:
		return c.fields(n, s, c.value(n.Node, s), n.Field)
	}
	return nil
}

func (c *checker) fields(node parse.Node, s scope, t reflect.Type, names []string) reflect.Type {
	for _, name := range names {
		if t != nil && t.Kind() == reflect.Pointer {
			t = t.Elem()
		}
		if t == nil || t.Kind() == reflect.Interface || t.Kind() == reflect.Map {
			return nil
		}
		if method, ok := reflect.PointerTo(t).MethodByName(name); ok && method.Type.NumOut() > 0 {
			t = method.Type.Out(0)
			continue
		}
		if t.Kind() == reflect.Struct {
			if field, ok := t.FieldByName(name); ok && field.IsExported() {
				t = field.Type
				continue
			}
		}
		where, _ := s.tree.ErrorContext(node)
		c.err = fmt.Errorf("%s: there is no field %s in %s", where, name, node)
		return nil
	}
	return t
}
