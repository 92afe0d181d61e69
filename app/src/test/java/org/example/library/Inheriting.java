package org.example.library;

import java.io.Serializable;

/** Stands for a library's class that looks like plain data. A stream that holds it does not name its superclass. */
public final class Inheriting extends Resolving implements Serializable {
    private static final long serialVersionUID = 1;
}

class Resolving {
    protected Object readResolve() {
        return this;
    }
}
