package wire

import "github.com/sddm/sddm/internal/engine/schema"

// Declaration codes a declaration, which a reader must still check.
func (c *Coder) Declaration(d *schema.Declaration) {
	c.model(&d.Model)
	List(c, &d.Federates, c.federate)
	c.Bool(&d.Open)
	c.Bool(&d.Unsynchronized)
	c.Bool(&d.OwnStamps)
	c.Stamp(&d.ResumedAt)
	c.Stamp(&d.Cuts.Every)
	c.Stamp(&d.Cuts.Until)
}

// Admission codes an admission, which a reader must still check. Checkpoints hold these too.
func (c *Coder) Admission(a *schema.Admission) {
	c.federate(&a.Federate)
	c.model(&a.Model)
}

func (c *Coder) model(m *schema.Model) {
	List(c, &m.Dimensions, func(d *schema.Dimension) {
		c.String(&d.Name)
		c.Float(&d.Lo)
		c.Float(&d.Hi)
		c.Float(&d.Cell)
	})
	List(c, &m.Objects, c.class)
	List(c, &m.Interactions, c.class)
}

func (c *Coder) class(d *schema.ClassDeclaration) {
	c.String(&d.Name)
	c.String(&d.Parent)
	List(c, &d.Members, c.String)
	List(c, &d.Retained, c.String)
}

func (c *Coder) federate(f *schema.Federate) {
	c.String(&f.Name)
	Int(c, &f.Lookahead)
	Int(c, &f.Start)
	for _, option := range [...]*bool{&f.ScopeEvents, &f.Self, &f.Matches, &f.Observer} {
		c.Bool(option)
	}
}
