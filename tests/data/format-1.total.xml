<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" xmlns:sbml="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="__main_nondim" name="__main (dimensionless)" metaid="__main" substanceUnits="dimensionless" timeUnits="dimensionless" volumeUnits="dimensionless" areaUnits="dimensionless" lengthUnits="dimensionless" extentUnits="dimensionless">
    <notes><body xmlns="http://www.w3.org/1999/xhtml">
<h2>A dimensionless model</h2>
<p>sbml-nondim 1.2.0 derived this model from “__main”, with the method standard. It is not that model: each id here stands for a rescaled quantity.</p>
<p>Parameters: 2 before, 1 after. Free initial values: 1 before, 1 after.</p>
<h3>Dimensionless groups</h3>
<table>
<tr><th>parameter</th><th>formula</th><th>value</th></tr>
<tr><td>m</td><td>m/k</td><td>1.66667</td></tr>
</table>
<h3>Scales: original = scale × reduced</h3>
<table>
<tr><th>quantity</th><th>scale</th><th>value</th></tr>
<tr><td>time</td><td>1/k</td><td>0.333333</td></tr>
<tr><td>A</td><td>B_total</td><td>2.6</td></tr>
<tr><td>B</td><td>B_total</td><td>2.6</td></tr>
</table>
<h3>Conserved totals</h3>
<table>
<tr><th>total</th><th>formula</th><th>value</th><th>replaces</th></tr>
<tr><td>B_total</td><td>A(0) + k*A(0)/(2*m)</td><td>2.6</td><td>B</td></tr>
</table>
<h3>Pivots</h3>
<table>
<tr><th>pivot</th><th>original value</th><th>now</th><th>by</th></tr>
<tr><td>k</td><td>3</td><td>1</td><td>scaling</td></tr>
<tr><td>B_total</td><td>2.6</td><td>1</td><td>merging</td></tr>
</table>
<p>Assumed: k &gt; 0, A(0) &gt; 0, B_total &gt; 0.</p>
</body></notes>
    <annotation>
      <mapping xmlns="urn:sbml-nondim:mapping:1">
        <provenance tool="sbml-nondim" version="1.2.0" method="standard" model="__main"/>
        <source id="default_compartment" value="1"/>
        <source id="k" value="3"/>
        <source id="m" value="5"/>
        <source id="A" value="2"/>
        <time><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><ci>default_compartment</ci><ci>k</ci></apply></math></time>
        <variable id="A"><scale><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><apply><plus/><ci>A</ci><apply><divide/><apply><times/><ci>k</ci><ci>A</ci></apply><apply><times/><cn type="integer">2</cn><ci>m</ci></apply></apply></apply></apply></math></scale></variable>
        <variable id="B"><scale><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><apply><plus/><ci>A</ci><apply><divide/><apply><times/><ci>k</ci><ci>A</ci></apply><apply><times/><cn type="integer">2</cn><ci>m</ci></apply></apply></apply></apply></math></scale></variable>
        <parameter id="m"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><ci>m</ci><ci>k</ci></apply></math></parameter>
        <fixed id="default_compartment" value="1" role="scaling"/>
        <fixed id="k" value="1" role="scaling"/>
        <fixed total="B_total" value="1" role="merge"/>
        <positive><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>default_compartment</ci></math></positive>
        <positive><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>k</ci></math></positive>
        <positive><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>A</ci></math></positive>
        <positive><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><apply><plus/><ci>A</ci><apply><divide/><apply><times/><ci>k</ci><ci>A</ci></apply><apply><times/><cn type="integer">2</cn><ci>m</ci></apply></apply></apply></apply></math></positive>
        <flux id="on"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><apply><plus/><apply><plus/><ci>A</ci><apply><divide/><apply><times/><ci>k</ci><ci>A</ci></apply><apply><times/><cn type="integer">2</cn><ci>m</ci></apply></apply></apply></apply><ci>k</ci></apply></math></flux>
        <flux id="off"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><apply><plus/><apply><plus/><ci>A</ci><apply><divide/><apply><times/><ci>k</ci><ci>A</ci></apply><apply><times/><cn type="integer">2</cn><ci>m</ci></apply></apply></apply></apply><ci>k</ci></apply></math></flux>
        <species id="A" compartment="default_compartment" measure="concentration"/>
        <species id="B" compartment="default_compartment" measure="concentration"/>
        <total id="B_total" variable="B"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>A</ci><apply><divide/><apply><times/><ci>k</ci><ci>A</ci></apply><apply><times/><cn type="integer">2</cn><ci>m</ci></apply></apply></apply></math></total>
      </mapping>
    </annotation>
    <listOfCompartments>
      <compartment id="default_compartment" sboTerm="SBO:0000410" spatialDimensions="3" size="1" units="dimensionless" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="A" compartment="default_compartment" initialConcentration="0.7692307692307692" substanceUnits="dimensionless" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="B" compartment="default_compartment" substanceUnits="dimensionless" hasOnlySubstanceUnits="false" boundaryCondition="true" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="m" value="1.6666666666666667" units="dimensionless" constant="true"/>
    </listOfParameters>
    <listOfRules>
      <assignmentRule variable="B">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>A</ci></apply></math>
      </assignmentRule>
    </listOfRules>
    <listOfReactions>
      <reaction id="on" reversible="true">
        <listOfReactants>
          <speciesReference species="A" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="B" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><ci>A</ci></math>
        </kineticLaw>
      </reaction>
      <reaction id="off" reversible="true">
        <listOfReactants>
          <speciesReference species="B" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="A" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>m</ci><ci>B</ci></apply></math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
